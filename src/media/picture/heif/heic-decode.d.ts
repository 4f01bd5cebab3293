declare module 'heic-decode' {
  interface Image {
    readonly width: number;
    readonly height: number;
    decode(): Promise<{ data: Uint8ClampedArray }>;
  }

  const decoder: { all(input: { buffer: Uint8Array }): Promise<Image[] & { dispose(): void }> };
  export default decoder;
}
