// Tells Python that the browser shows the new page, and so has already put that page's path in its address.
import { element } from "./dom.js";

export default class Arrival {
  root = element("div");

  update() {
    this.send("arrived");
  }

  destroy() {}
}
