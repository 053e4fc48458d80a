// The points that the visitor has picked on the source and on the target. The nth of each make a pair.
const SIDES = ["source, on the left", "target, on the right"];
const MOST = 12;

export default class Pairs {
  constructor(least) {
    this.least = least;
    this.picks = [];
  }

  get sides() {
    return [0, 1].map((side) => this.picks.filter((pick) => pick.side === side).map((pick) => pick.point));
  }

  get complete() {
    const [source, target] = this.sides;
    return source.slice(0, target.length).map((point, index) => [point, target[index]]);
  }

  get empty() {
    return !this.picks.length;
  }

  get enough() {
    return this.complete.length >= this.least;
  }

  // The side that is due.
  get next() {
    const [source, target] = this.sides;
    return source.length > target.length ? 1 : 0;
  }

  get advice() {
    const number = this.sides[this.next].length + 1;
    const more = this.enough ? "That is enough, or click" : `${this.least} pairs or more, far apart. Click`;
    return `${more} point ${number} on the ${SIDES[this.next]}. Each cloud turns on its own.`;
  }

  add(pick) {
    if (this.sides[pick.side].length < MOST) this.picks.push(pick);
  }

  undo() {
    this.picks.pop();
  }
}
