// Who is awake when, and what is left in each battery.

import { Season } from "./season.js";

export class Timetable {
  constructor(plan, fields) {
    Object.assign(this, plan);
    // A plan's own batteries are counted in time at the larger draw.
    const most = (camera) => Math.max(fields.night_power?.[camera] ?? 1, 1);
    this.batteries = plan.batteries?.map((left, camera) => left * most(camera)) ?? fields.lifetime;
    this.count = plan.durations.length;
    [this.lifetime] = plan.lifetime;
    this.fields = fields;
    this.season &&= new Season(plan.season);
    this.outages = plan.outages.map(([start, end, barriers]) => [start, end ?? Infinity, barriers]);
    const last = plan.times[this.count], isEndless = last === Infinity;
    /** Where the axis of time stops. An endless shift takes a quarter of it. */
    this.end = isEndless ? plan.times[this.count - 1] * 4 / 3 || 1 : last;
    /** The shifts that last. The number after the last shift stands for the end. */
    this.stops = [...plan.times.keys()].filter((shift) =>
      shift < this.count ? plan.durations[shift] > 0 : !isEndless
    );
  }

  shiftAt(time) {
    return this.stops.findLast((shift) => this.times[shift] <= time) ?? this.stops[0];
  }

  /** The cameras of each barrier, and those that are switched on but not on shift. */
  awake(shift, time) {
    const barriers = this.barriers.map(({ camera, first, after }) => {
      const members = [];
      for (let row = 0; row < camera.length; row++) {
        if (first[row] <= shift && shift < after[row]) members.push(camera[row]);
      }
      return members;
    });
    const onShift = new Set(barriers.flat()), early = [];
    const { camera, first, after } = this.roster;
    for (let row = 0; this.handover && row < camera.length; row++) {
      const isOn = this.times[first[row]] - this.handover <= time && shift < after[row];
      if (isOn && !onShift.has(camera[row])) early.push(camera[row]);
    }
    return { barriers, onShift, early };
  }

  /** A camera's [wake, sleep] times. */
  stretches(camera) {
    const { first, after, camera: whose } = this.roster, rows = [];
    for (let row = whose.indexOf(camera); whose[row] === camera; row++) {
      rows.push([this.times[first[row]] - this.handover, this.times[after[row]]]);
    }
    return rows;
  }

  /** The cameras that are out of service at a time, and since when. */
  failedAt(time) {
    const since = new Map();
    for (const { at, failed, repaired } of this.resumptions.filter(({ at }) => at <= time)) {
      for (const camera of repaired) since.delete(camera);
      for (const camera of failed) if (!since.has(camera)) since.set(camera, at);
    }
    return since;
  }

  /** What a battery gains in a unit of time. */
  gain(camera, time, isAwake) {
    const { season } = this, atNight = this.fields.night_power?.[camera] ?? 1;
    const most = Math.max(atNight, 1);
    if (time < 0) return isAwake ? -most : 0;
    if (!season) return -most * (isAwake ? 1 : this.standby);
    if (time > season.duration) return isAwake ? -most : -this.standby;
    const step = season.stepAt(time), awake = season.night[step] ? atNight : 1;
    return (this.fields.solar?.[camera] ?? 0) * season.sun[step] - (isAwake ? awake : this.standby);
  }

  /** What each resumption says that a battery holds. A camera that has failed holds -Infinity. */
  readings(camera) {
    const known = new Map();
    let hasFailed = false;
    for (const { at, failed, repaired, measured, left } of this.resumptions) {
      if (repaired.includes(camera)) {
        hasFailed = false;
        known.set(at, this.fields.lifetime[camera]);
      }
      if (measured.includes(camera)) known.set(at, left[measured.indexOf(camera)]);
      hasFailed ||= failed.includes(camera);
      if (hasFailed) known.set(at, -Infinity);
    }
    return known;
  }

  /**
   * The corners of a battery's charge, as [time, charge]. One that runs flat stays so. Standby ends
   * with its last shift, except in a season, where the curve shows why it could not serve again.
   */
  charge(camera) {
    const { season } = this, rows = this.stretches(camera), readings = this.readings(camera);
    const moments = [0, this.end, ...rows.flat(), ...readings.keys(), ...season?.changes ?? []];
    const times = [...new Set(moments)].filter((time) => time <= this.end).sort((a, b) => a - b);
    const corners = [];
    let left = this.batteries[camera], capacity = left, row = 0;
    times.forEach((time, at) => {
      if (at && left >= 0 && left < Infinity) {
        const since = times[at - 1];
        while (row < rows.length && rows[row][1] <= since) row++;
        const isDone = row === rows.length, isAwake = !isDone && rows[row][0] <= since;
        const rate = isDone && !season ? 0 : this.gain(camera, (since + time) / 2, isAwake);
        const free = left + rate * (time - since), held = Math.max(0, Math.min(free, capacity));
        if (held !== free && held !== left) {
          corners.push([Math.min(since + (held - left) / rate, time), held]);
        }
        // A shift may end just as its battery is empty.
        left = free < -1e-9 * (capacity + Math.abs(rate * time)) ? free : held;
      }
      corners.push([time, Math.max(left, 0)]);
      if (readings.has(time)) {
        left = readings.get(time);
        capacity = Math.max(capacity, left);
        corners.push([time, Math.max(left, 0)]);
      }
    });
    return corners;
  }
}

export function chargeAt(corners, time) {
  const at = Math.max(0, corners.findLastIndex(([when]) => when <= time));
  const [from, left] = corners[at], [to, later] = corners[at + 1] ?? corners[at];
  return left === later ? left : left + (later - left) * (time - from) / (to - from);
}
