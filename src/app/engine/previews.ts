// Small copies of pictures that have been played, to show at once while a step is computed again.
import type { Painter, Preview } from "../draw/painter.js";
import type { Range } from "../protocol.js";

export interface StepPreview extends Preview {
  step: number;
  range: Range;
}

export class Previews {
  /** At most one for each equal stretch of the run. */
  private readonly kept = new Map<number, StepPreview>();

  constructor(
    private readonly painter: Painter,
    private readonly stepCount: number,
    private readonly budgetBytes: number,
  ) {}

  get bytes(): number {
    return this.kept.size * this.painter.previewBytes;
  }

  /** Keeps the picture just captured, if its stretch has none yet. */
  offer(step: number, range: Range): void {
    const room = Math.floor(this.budgetBytes / this.painter.previewBytes);
    const stretch = Math.floor((step * room) / this.stepCount);
    if (room > 0 && !this.kept.has(stretch))
      this.kept.set(stretch, { ...this.painter.preview(), step, range });
  }

  nearest(step: number): StepPreview | undefined {
    const distanceOf = (preview: StepPreview): number => Math.abs(preview.step - step);
    return [...this.kept.values()].sort((a, b) => distanceOf(a) - distanceOf(b))[0];
  }

  clear(): void {
    for (const preview of this.kept.values()) preview.dispose();
    this.kept.clear();
  }
}
