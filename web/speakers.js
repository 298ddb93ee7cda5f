// A meter for every loudspeaker, and the trim and test of the selected one.

import { colours } from "./colours.js";
import { elementsOf, field, numberBox, toggle, updateAll } from "./controls.js";
import { find, isPressed, make, setPressed, setText, setValue, sizedContext } from "./dom.js";
import { Fader } from "./fader.js";
import { HOT_DB, formatDb, formatNumber, meterShare, mutedChannels } from "./levels.js";
import { send } from "./link.js";
import { isLocked } from "./lock.js";
import { select, selection } from "./selection.js";

/** @import { Control } from "./controls.js" */
/** @import { Show, Speaker, Venue } from "./types.js" */

const COLUMNS = 16;
const LEFT = 42;
const PADDING = 10;
const TEST_SECONDS = 5;

export class Speakers {
  canvas = find("speaker-meters", HTMLCanvasElement);
  channel = find("channel", HTMLInputElement);
  facts = find("speaker-facts", HTMLElement);
  test = make("button", { id: "speaker-test", ariaPressed: "false" }, "Test noise");
  /** @type {Control[]} */
  controls = [];
  /** What the controls were built for. @type {Speaker | null} */
  built = null;
  /** @type {Venue | null} */
  venue = null;
  /** Indices of the venue's speakers, by rising channel. @type {number[]} */
  order = [];
  cell = { width: 1, height: 1 };

  constructor() {
    this.test.onclick = () => this.playTest(isPressed(this.test) ? 0 : TEST_SECONDS);
    find("channel-previous", HTMLElement).onclick = () => this.step(-1);
    find("channel-next", HTMLElement).onclick = () => this.step(1);
    this.channel.onchange = () => {
      const wanted = this.channel.valueAsNumber;
      this.choose(this.order.findIndex((i) => this.venue?.speakers[i].channel === wanted));
    };
    this.canvas.onclick = ({ offsetX, offsetY }) => {
      const column = Math.floor((offsetX - LEFT) / this.cell.width);
      const row = Math.floor((offsetY - PADDING) / this.cell.height);
      this.choose(column >= 0 && column < COLUMNS ? row * COLUMNS + column : -1);
    };
  }

  /** @param {number} seconds */
  playTest(seconds) {
    const channel = this.venue?.speakers[selection.speaker].channel;
    send([{ address: `/wfs/speaker/${channel}/test`, values: [seconds] }]);
  }

  /** @param {number} rank in `order` */
  choose(rank) {
    if (rank in this.order) {
      select({ speaker: this.order[rank] });
    }
  }

  /** A running test moves along, for walking round the room. @param {number} by */
  step(by) {
    const count = this.order.length;
    const testing = isPressed(this.test) && !isLocked();
    if (testing) {
      this.playTest(0);
    }
    this.choose((this.order.indexOf(selection.speaker) + by + count) % count);
    if (testing) {
      this.playTest(TEST_SECONDS);
    }
  }

  /** @param {Show} show */
  drawMeters({ venue, readings, settings }) {
    const width = this.canvas.clientWidth;
    const rows = Math.ceil(this.order.length / COLUMNS);
    const cell = { width: (width - LEFT - PADDING) / COLUMNS, height: rows > 12 ? 18 : 40 };
    const height = rows * cell.height + 2 * PADDING;
    const context = sizedContext(this.canvas, width, height);
    const muted = mutedChannels(settings);
    this.cell = cell;
    context.fillStyle = colours.panel;
    context.fillRect(0, 0, width + 1, height);
    context.textAlign = "right";
    context.textBaseline = "middle";
    context.strokeStyle = colours.chosen;
    context.lineWidth = 2;

    this.order.forEach((index, rank) => {
      const { channel } = venue.speakers[index];
      const db = readings.speakers_db[index];
      const x = LEFT + (rank % COLUMNS) * cell.width;
      const y = PADDING + Math.floor(rank / COLUMNS) * cell.height;
      const [wide, tall] = [cell.width - 3, cell.height - 3];
      context.fillStyle = muted.has(channel) ? `${colours.hot}80` : colours.trough;
      context.fillRect(x, y, wide, tall);
      context.fillStyle = db >= HOT_DB ? colours.hot : colours.level;
      context.fillRect(x, y + tall, wide, -tall * meterShare(db));
      if (index === selection.speaker) {
        context.strokeRect(x, y, wide, tall);
      }
      if (rank % COLUMNS === 0) {
        context.fillStyle = colours.label;
        context.fillText(String(channel), LEFT - 7, y + tall / 2);
      }
    });
  }

  /** @param {Speaker} speaker */
  rebuild(speaker) {
    const address = `/wfs/speaker/${speaker.channel}`;
    const gain = [new Fader([`${address}/gain_db`], "Gain"), numberBox([`${address}/gain_db`])];
    const mute = toggle([`${address}/mute`], "Mute", { id: "speaker-mute", className: "mute" });
    this.built = speaker;
    this.controls = [...gain, mute];
    find("speaker-controls", HTMLElement).replaceChildren(
      field("Gain (dB)", ...elementsOf(gain)),
      field("Output", this.test, mute.element),
    );
  }

  /** @param {Show} show */
  update(show) {
    const { venue, readings } = show;
    if (this.venue !== venue) {
      const channels = venue.speakers.map((speaker) => speaker.channel);
      this.venue = venue;
      this.order = [...channels.keys()].sort((a, b) => channels[a] - channels[b]);
    }
    const speaker = venue.speakers[selection.speaker];
    if (this.built !== speaker) {
      this.rebuild(speaker);
    }
    const peak = readings.speakers_db[selection.speaker];
    const facts = [
      speaker.name,
      speaker.subwoofer ? "subwoofer" : venue.arrays.length > 1 && venue.arrays[speaker.array].name,
      `at ${speaker.position.map((part) => formatNumber(part, 2)).join(", ")} m`,
      meterShare(peak) > 0 ? formatDb(peak) : "silent",
    ];
    setValue(this.channel, speaker.channel);
    setText(this.facts, facts.filter(Boolean).join(" · "));
    updateAll(this.controls);
    setPressed(this.test, readings.testing.includes(speaker.channel));
    this.drawMeters(show);
  }
}
