// Each route as a function. They give the same bytes as the service.
import * as send from '../render/sstv/send.ts';
import { callable } from './media.ts';

/** A picture file as SSTV audio. */
export const sstv = callable(send.sstv);
/** A PNG of the frame that `sstv` would send. */
export const sstvPreview = callable(send.sstvPreview);
