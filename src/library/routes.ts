// Each route as a function. They give the same bytes as the service.
import { audio as audioRoute } from '../operations/audio/convert.ts';
import { cdg as cdgRoute } from '../operations/cdg/compile.ts';
import { karaoke as cdgKaraokeRoute } from '../operations/cdg/karaoke/karaoke.ts';
import { cdgPreview as cdgPreviewRoute } from '../operations/cdg/preview.ts';
import { modemDecode as modemDecodeRoute } from '../operations/modem/decode/decode.ts';
import { modem as modemRoute } from '../operations/modem/send.ts';
import { sequence as sequenceRoute } from '../operations/sequence/sequence.ts';
import { sstvDecode as sstvDecodeRoute } from '../operations/sstv/decode/decode.ts';
import { sstvPreview as sstvPreviewRoute, sstv as sstvRoute } from '../operations/sstv/send.ts';
import { callable } from './media.ts';

/** A picture file as SSTV audio. */
export const sstv = callable(sstvRoute);
/** A PNG of the frame that `sstv` would send. */
export const sstvPreview = callable(sstvPreviewRoute);
/** The pictures in a recording. */
export const sstvDecode = callable(sstvDecodeRoute);
/** A scene as a CD+G stream. */
export const cdg = callable(cdgRoute);
/** A scene or a CD+G stream as a picture or an animation. */
export const cdgPreview = callable(cdgPreviewRoute);
/** A recording at another rate, in another layout or in another format. */
export const audio = callable(audioRoute);
/** Bytes as sound that Quiet reads. */
export const modem = callable(modemRoute);
/** The bytes in a recording of a Quiet sender. */
export const modemDecode = callable(modemDecodeRoute);
/** Tones, pictures, Morse, data and clips as one transmission. */
export const sequence = callable(sequenceRoute);
/** Timed lyrics as a karaoke track. */
export const cdgKaraoke = callable(cdgKaraokeRoute);
