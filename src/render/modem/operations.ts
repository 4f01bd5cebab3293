import type { Operation } from '../operation.ts';
import { modemDecode } from './decode.ts';
import { modemProfiles } from './profiles.ts';
import { modem } from './send.ts';

export const MODEM_OPERATIONS: readonly Operation[] = [modem, modemDecode, modemProfiles];
