// Times as dates on the site's clock, whatever the reader's own zone is.

import { span } from "./text.js";

const DATE = new Intl.DateTimeFormat("en-GB", {
  dateStyle: "medium",
  timeStyle: "short",
  timeZone: "UTC",
});

export class Calendar {
  constructor(calendar, unit) {
    Object.assign(this, calendar, { unit });
  }

  /** It is null if the plan has no start. */
  date(time) {
    const elapsed = Math.round(time * this.seconds);
    const setting = this.settings?.findLast(([since]) => since <= elapsed);
    if (!setting || elapsed > this.last) return null;
    const [, start, zone] = setting;
    return `${DATE.format(new Date(1000 * (start + elapsed)))} ${zone}`.trim();
  }

  /** A date, or else the time from the start. */
  when(time) {
    return this.date(time) ?? span(time, this.unit);
  }
}
