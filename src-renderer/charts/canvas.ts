/** Sizes and clears a canvas, and gives a context that measures in CSS pixels. */
export function freshContext(
  canvas: HTMLCanvasElement,
  width: number,
  height: number,
): CanvasRenderingContext2D {
  const [across, down] = [Math.round(width * devicePixelRatio), Math.round(height * devicePixelRatio)];
  const context = canvas.getContext('2d');
  if (!context) throw new Error('This browser gives no 2D canvas.');
  // Setting a size makes a new bitmap, which is too slow for every frame of a zoom.
  if (canvas.width !== across || canvas.height !== down || context.textBaseline !== 'middle') {
    [canvas.width, canvas.height] = [across, down];
    context.font = '11px Inter, system-ui, sans-serif';
    context.textBaseline = 'middle';
  }
  context.setTransform(devicePixelRatio, 0, 0, devicePixelRatio, 0, 0);
  context.globalAlpha = 1;
  context.clearRect(0, 0, width, height);
  return context;
}

/** Zero is faintly tinted, so that it differs from no data. */
const LEAST_TINT = 0.12;

export function tintOf(share: number): number {
  return LEAST_TINT + (1 - LEAST_TINT) * Math.min(1, share);
}
