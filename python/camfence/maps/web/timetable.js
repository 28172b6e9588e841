// Who is awake when, and what is left in each battery.

export class Timetable {
  constructor(plan, lifetimes) {
    Object.assign(this, plan);
    this.batteries ??= lifetimes;
    this.count = plan.durations.length;
    [this.lifetime] = plan.lifetime;
    this.full = lifetimes;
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

  /** The corners of a battery's charge, as [time, charge]. Standby ends with its last shift. */
  charge(camera) {
    const rows = this.stretches(camera), measured = new Map();
    for (const { at, failed, repaired, measured: cameras, left } of this.resumptions) {
      if (repaired.includes(camera)) measured.set(at, this.full[camera]);
      if (cameras.includes(camera)) measured.set(at, left[cameras.indexOf(camera)]);
      if (failed.includes(camera)) measured.set(at, 0);
    }
    const moments = [0, this.end, ...rows.flat(), ...measured.keys()];
    const times = [...new Set(moments)].filter((time) => time <= this.end).sort((a, b) => a - b);
    const corners = [];
    let left = this.batteries[camera], row = 0;
    times.forEach((time, at) => {
      if (at) {
        const since = times[at - 1];
        while (row < rows.length && rows[row][1] <= since) row++;
        const asleep = since < 0 ? 0 : this.standby;
        const rate = row === rows.length ? 0 : rows[row][0] <= since ? 1 : asleep;
        left = Math.max(0, left - rate * (time - since));
      }
      corners.push([time, left]);
      if (measured.has(time)) {
        left = measured.get(time);
        corners.push([time, left]);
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
