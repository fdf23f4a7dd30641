import type { Viewpoint } from "../draw/camera.js";
import type { Painter } from "../draw/painter.js";

/** Draws one frame at a time, from the latest viewpoint. */
export class Screen {
  private view: Viewpoint | undefined;
  private isStale = false;
  private drawing: Promise<void> | undefined;

  constructor(
    readonly painter: Painter,
    private readonly onDrawn: (view: Viewpoint) => void,
  ) {}

  redraw(view = this.view): Promise<void> {
    this.view = view;
    this.isStale = true;
    return (this.drawing ??= this.drawAll().finally(() => (this.drawing = undefined)));
  }

  private async drawAll(): Promise<void> {
    while (this.isStale && this.view) {
      const { view } = this;
      this.isStale = false;
      await this.painter.draw(view);
      this.onDrawn(view);
    }
  }
}
