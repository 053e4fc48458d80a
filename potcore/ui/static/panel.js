// One cell of a board: a caption, and a view of the content's kind, loaded from panels/<kind>.js.
import { element } from "./dom.js";

export default class Panel {
  constructor(name, board) {
    this.board = board;
    this.name = name;
    this.caption = element("figcaption");
    this.body = element("div", { className: "pot-body" });
    this.root = element("figure", { className: "pot-panel" }, this.caption, this.body);
    this.root.dataset.panel = this.root.style.gridArea = name;
  }

  // Only the newest content is drawn, however fast it comes.
  async show(content, context) {
    const key = [context.theme.text, context.clock, this.view?.followsAlpha && context.alpha].join();
    if (content === this.content && key === this.key) return;
    Object.assign(this, { content, context, key, stale: true });
    if (this.drawing) return;
    this.drawing = true;
    try {
      while (this.stale && !this.gone) {
        this.stale = false;
        await this.draw(this.content);
      }
    } finally {
      this.drawing = false;
      this.board.report();
    }
  }

  async draw(content) {
    const kind = content && (content.kind ?? "figure");
    if (kind !== this.kind) {
      const View = kind && (await import(`./panels/${kind}.js`)).default;
      this.view?.destroy?.();
      this.body.replaceChildren();
      this.view = View && new View(this.body, this.board.actions(this.name));
      this.root.dataset.kind = this.kind = kind;
    }
    const title = content?.title ?? content?.layout?.title;
    this.caption.textContent = this.caption.title = title?.text ?? (typeof title === "string" ? title : "");
    await this.view?.draw(content, this.context);
    if (content) this.root.dataset.drawn = Number(this.root.dataset.drawn ?? 0) + 1;
    else delete this.root.dataset.drawn;
  }

  destroy() {
    this.gone = true;
    this.view?.destroy?.();
    this.root.remove();
  }
}
