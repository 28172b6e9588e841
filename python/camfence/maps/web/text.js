// Numbers in words, and elements. Text enters the page as text nodes only, never as markup.

const SHORT = new Intl.NumberFormat("en", { maximumSignificantDigits: 6 });
const WHOLE = new Intl.NumberFormat("en", { maximumFractionDigits: 0 });

export const byId = (id) => document.getElementById(id);

export function number(value, unit) {
  if (value === Infinity) return "endless";
  return (Math.abs(value) < 1e5 ? SHORT : WHOLE).format(value + 0) + (unit ? ` ${unit}` : "");
}

const SECONDS = { seconds: 1, minutes: 60, hours: 3600, days: 86400, weeks: 604800 };

/** A length of time as people would say it, by the rule of `spoken` in model/clock.py. */
export function span(length, unit) {
  if (length === Infinity || !Object.hasOwn(SECONDS, unit)) return number(length, unit);
  if (length && !(Math.abs(length) >= 1 && Math.abs(length) < 1e4)) {
    const seconds = length * SECONDS[unit];
    for (unit of ["days", "hours", "minutes", "seconds"]) {
      length = +(seconds / SECONDS[unit]).toPrecision(12);
      if (Math.abs(length) >= 2 || Math.abs(length) === 1) break;
    }
  }
  return number(length, number(length) === "1" ? unit.slice(0, -1) : unit);
}

export const counted = (count, noun) => `${number(count)} ${noun}${count === 1 ? "" : "s"}`;

export function element(tag, properties, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function svgElement(tag, attributes, text = "") {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.textContent = text;
  return made;
}
