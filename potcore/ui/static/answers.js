// Puts a view's questions to the page's responder, one at a time. Of those that wait, only the newest is asked.
export default class Answers {
  constructor(onChange) {
    this.onChange = onChange;
    this.clear();
  }

  // Forgets the last answer, and any that is on its way.
  clear() {
    this.turn = {};
    this.next = null;
    this.panels = {};
    this.status = { state: "done" };
  }

  async ask(token, question) {
    this.next = { token, question };
    if (this.asking) return;
    this.asking = true;
    while (this.next) {
      const { next, turn } = this;
      this.next = null;
      const { panels, error } = await answer(next.token, next.question);
      if (turn !== this.turn) continue;
      this.panels = { ...this.panels, ...panels };
      this.status = error ? { state: "failed", error } : { state: "done" };
      this.onChange();
    }
    this.asking = false;
    this.onChange();
  }
}

async function answer(token, question) {
  const request = { method: "POST", headers: { "Content-Type": "application/json" }, body: JSON.stringify(question) };
  try {
    const response = await fetch(new URL(`../answers/${token}`, import.meta.url), request);
    return response.status === 204 ? {} : await response.json();
  } catch {
    return { error: "The route pot/answers cannot be reached." };
  }
}
