import { byId, element } from "./dom.js";

type Action = [label: string, act: () => void];

/** Errors and warnings above a page. */
export class Notices {
  private readonly container: HTMLElement;
  private warnings: { list: HTMLElement; count: HTMLElement } | undefined;

  constructor(id: string) {
    this.container = byId(id);
  }

  error(message: string, ...actions: Action[]): void {
    this.container.prepend(
      this.notice("notice error", element("p", { role: "alert" }, message), actions),
    );
  }

  /** Warnings share one notice, of which only the first shows until it is opened. */
  warn(message: string): void {
    if (!this.warnings?.list.isConnected) {
      const count = element("b", {}, "Note: ");
      const list = element("details", {}, element("summary", {}, count, message));
      this.warnings = { list, count };
      this.container.append(this.notice("notice", list, []));
      return;
    }
    const { list, count } = this.warnings;
    list.append(element("p", {}, message));
    count.textContent = `${list.children.length} notes: `;
  }

  clear(selector = ".notice"): void {
    for (const notice of this.container.querySelectorAll(selector)) notice.remove();
  }

  private notice(className: string, content: HTMLElement, actions: Action[]): HTMLElement {
    const notice = element("div", { className }, content);
    for (const [label, act] of actions) notice.append(element("button", { onclick: act }, label));
    if (actions.length === 0)
      notice.append(
        element("button", { className: "link", onclick: () => notice.remove() }, "Dismiss"),
      );
    return notice;
  }
}
