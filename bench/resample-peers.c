/* Times libsamplerate or libsoxr on mono noise, and prints output samples a second.
   usage: resample-peers (src0|src1|src2|soxr) input-rate output-rate input-frames */
#include <samplerate.h>
#include <soxr.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum { BLOCK_FRAMES = 16384, OUT_FRAMES = 4 * BLOCK_FRAMES };

static float out[OUT_FRAMES];

static double cpu_seconds(void) { return (double)clock() / CLOCKS_PER_SEC; }

static void check(const char *error) {
  if (!error) return;
  fprintf(stderr, "%s\n", error);
  exit(1);
}

static double time_libsamplerate(int converter, double ratio, const float *in, long frames) {
  int error;
  SRC_STATE *state = src_new(converter, 1, &error);
  check(state ? NULL : src_strerror(error));
  long made = 0;
  double begun = cpu_seconds();
  for (long at = 0; at + BLOCK_FRAMES <= frames;) {
    SRC_DATA data = {.data_in = in + at, .input_frames = BLOCK_FRAMES, .data_out = out, .output_frames = OUT_FRAMES,
                     .src_ratio = ratio};
    error = src_process(state, &data);
    check(error ? src_strerror(error) : NULL);
    at += data.input_frames_used;
    made += data.output_frames_gen;
  }
  return made / (cpu_seconds() - begun);
}

static double time_soxr_hq(double from, double to, const float *in, long frames) {
  soxr_error_t error;
  soxr_quality_spec_t quality = soxr_quality_spec(SOXR_HQ, 0);
  soxr_t state = soxr_create(from, to, 1, &error, NULL, &quality, NULL);
  check(error);
  long made = 0;
  double begun = cpu_seconds();
  for (long at = 0; at + BLOCK_FRAMES <= frames;) {
    size_t used, done;
    check(soxr_process(state, in + at, BLOCK_FRAMES, &used, out, OUT_FRAMES, &done));
    at += used;
    made += done;
  }
  return made / (cpu_seconds() - begun);
}

int main(int count, char **args) {
  check(count == 5 ? NULL : "usage: resample-peers (src0|src1|src2|soxr) input-rate output-rate input-frames");
  double from = atof(args[2]), to = atof(args[3]);
  long frames = atol(args[4]);
  float *in = malloc(frames * sizeof *in);
  for (long at = 0; at < frames; at++) in[at] = 2.0f * rand() / RAND_MAX - 1;
  int soxr = strcmp(args[1], "soxr") == 0;
  printf("%f\n", soxr ? time_soxr_hq(from, to, in, frames) : time_libsamplerate(atoi(args[1] + 3), to / from, in, frames));
  return 0;
}
