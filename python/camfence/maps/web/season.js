// Night and sun.

export class Season {
  constructor(season) {
    Object.assign(this, season);
    this.duration = this.step * this.sun.length;
    /** The times at which the light or the sun changes. */
    this.changes = [];
    for (let at = 1; at < this.sun.length; at++) {
      if (this.sun[at] !== this.sun[at - 1] || this.night[at] !== this.night[at - 1]) {
        this.changes.push(at * this.step);
      }
    }
    this.changes.push(this.duration);
  }

  /** A time that only rounding keeps from the start of a step is in it. */
  stepAt(time) {
    return Math.min(Math.floor(time / this.step * (1 + 1e-12)), this.sun.length - 1);
  }
}
