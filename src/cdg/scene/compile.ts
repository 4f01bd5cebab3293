import type { Limits } from '../../core/limits.ts';
import { locate } from '../../core/problem.ts';
import { PACKETS_PER_SECOND, packetsIn } from '../packet.ts';
import { assertLength } from './length.ts';
import { border, clear, rect, tile, wait } from './ops/basics.ts';
import { cycle, fade, palette, transparent } from './ops/colors.ts';
import { crawl } from './ops/crawl.ts';
import { pan } from './ops/pan.ts';
import { image } from './ops/pictures.ts';
import { raw } from './ops/raw.ts';
import { scroll } from './ops/scroll.ts';
import { cursor, print } from './ops/terminal.ts';
import { text } from './ops/text.ts';
import { coversScreen, type Op, pictureAt, type Scene, type Step } from './scene.ts';
import { Stage, type Supplies } from './stage.ts';

const OPS: { readonly [Kind in Op]: (stage: Stage, step: Step<Kind>) => void } = {
  clear,
  border,
  palette,
  wait,
  text,
  print,
  cursor,
  rect,
  tile,
  image,
  pan,
  crawl,
  scroll,
  fadeIn: fade,
  fadeOut: fade,
  cycle,
  transparent,
  packet: raw,
};

const perform = <Kind extends Op>(stage: Stage, op: Kind, step: Step<Kind>): void => OPS[op](stage, step);

const IN_PLACE = new Set<Op>(['border', 'text', 'print', 'rect', 'tile', 'crawl']);
const DRAWING = new Set<Op>(['text', 'print', 'rect', 'tile', 'image', 'pan', 'crawl']);

/** Whether a step draws among what is on the screen, and so needs the window to lie on memory's tiles. */
function drawsInPlace({ supplies, step: number }: Stage, step: Step): boolean {
  if (step.op === 'image') return !coversScreen(step, pictureAt(supplies.pictures, number));
  return IN_PLACE.has(step.op);
}

const secondsOf = (packets: number): string => (packets / PACKETS_PER_SECOND).toFixed(3);

class Compiler {
  readonly #stage: Stage;
  readonly #limits: Limits;
  /** The opening's packets. An author cannot count on them, so they make nothing late until `at` sets the clock. */
  #grace = 0;
  /** The pointers of the steps that drew in the dark, and have not been seen since. */
  #unseen: string[] = [];

  constructor(scene: Scene, supplies: Supplies, limits: Limits) {
    this.#limits = limits;
    this.#stage = new Stage(scene, supplies, (position) => this.#assertReachable(position));
  }

  compile(): Uint8Array {
    const stage = this.#stage;
    const { steps } = stage.scene;
    const opensItself = steps[0]?.op === 'clear' && !steps[0].at;
    if (!opensItself) clear(stage, { repeat: 1 });
    this.#grace = stage.timeline.now;
    for (const [number, step] of steps.entries()) {
      stage.step = number;
      try {
        this.#run(step);
      } catch (error) {
        throw locate(error, stage.pointer());
      }
    }
    this.#warnOfUnseen();
    return this.#finish();
  }

  #run(step: Step): void {
    const stage = this.#stage;
    if (drawsInPlace(stage, step)) stage.surface.realign();
    if (step.at !== undefined) this.#startAt(packetsIn(step.at));
    if (step.op === 'clear') this.#warnOfUnseen();
    perform(stage, step.op, step);
    // A raw packet may bring the light back too.
    if (stage.lights.brightness > 0 || stage.screen.palette.some(Boolean)) this.#unseen = [];
    else if (DRAWING.has(step.op)) this.#unseen.push(stage.pointer());
    // It has left the screen by the time of any fadeIn.
    if (step.op === 'crawl') this.#warnOfUnseen();
    const { duration = Infinity } = stage.scene;
    const end = Math.max(stage.timeline.now, step.op === 'cycle' ? stage.lastsUntil : 0);
    if (end - this.#grace > packetsIn(duration)) {
      stage.warn('past-duration', `The step ends at ${secondsOf(end)} s, so the stream outlasts its ${duration} s.`);
    }
  }

  #warnOfUnseen(): void {
    const cause = 'The step draws while the screen is faded out, and is never seen.';
    const detail = `${cause} Put a "clear" before it, or a "fadeIn" before the drawing is gone.`;
    for (const first of this.#unseen.splice(0))
      this.#stage.supplies.warnings.add({ code: 'never-visible', first, detail });
  }

  #startAt(position: number): void {
    const stage = this.#stage;
    const { now } = stage.timeline;
    if (now - this.#grace > position) {
      const cause = `The step starts at ${secondsOf(now)} s, not ${secondsOf(position)} s`;
      stage.warn('late-step', `${cause}, because those before it take that long.`);
    }
    this.#grace = Math.min(this.#grace, Math.max(0, now - position));
    stage.timeline.waitUntil(position);
  }

  #finish(): Uint8Array {
    const { lastsUntil, lights, scene, timeline } = this.#stage;
    const duration = packetsIn(scene.duration ?? 0);
    const end = Math.max(timeline.now, lastsUntil);
    // The stream's last packet is kept for the command that ends it.
    timeline.waitUntil(Math.max(lastsUntil, duration - 1));
    // A rotation's last turn falls on its very end.
    if (lights.nextTurn <= lastsUntil) timeline.loadPalette();
    const fitsDuration = duration > 0 && end - this.#grace <= duration;
    return timeline.tape.finish(fitsDuration ? duration : end);
  }

  #assertReachable(position: number): void {
    assertLength((position - this.#grace) / PACKETS_PER_SECOND, this.#limits);
  }
}

/** The CD+G stream of a scene. */
export const compile = (scene: Scene, supplies: Supplies, limits: Limits): Uint8Array =>
  new Compiler(scene, supplies, limits).compile();
