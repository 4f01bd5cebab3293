// Hamlib's dummy radio, behind a real rigctld.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createServer } from 'node:net';
import { askFrequencyHz } from '../../src/station/rig.ts';
import { execute } from './processes.ts';
import { until } from './transmitting.ts';

export async function freePort() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  return port;
}

/** Its PTT is asked for by bash, not by the client under test. */
export async function dummyRadio(onTestFinished, flags = ['-P', 'RIG']) {
  const address = { host: '127.0.0.1', port: await freePort() };
  const daemon = spawn('rigctld', ['-m', '1', '-T', address.host, '-t', `${address.port}`, ...flags], {
    stdio: 'ignore',
  });
  onTestFinished(() => void daemon.kill('SIGKILL'));
  await until(() => askFrequencyHz(address).catch(() => 0));
  const flag = `${address.host}:${address.port}`;
  const ask = (words) => `exec 3<>/dev/tcp/${address.host}/${address.port}; echo '${words}' >&3; head -n 1 <&3`;
  const question = ask(flags.includes('--vfo') ? 't currVFO' : 't');
  const ptt = async () => String((await execute('bash', ['-c', question])).stdout).trim();
  return { address, daemon, question, ptt, flag };
}
