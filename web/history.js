// Undo and redo of what was done on this page.

import { find } from "./dom.js";
import { send } from "./link.js";
import { isLocked } from "./lock.js";
import { tell } from "./notice.js";
import { numberAt, sameValues, valuesAt } from "./state.js";
import { describe } from "./words.js";

/** @import { Command, Value } from "./types.js" */

/**
 * @typedef {object} Step
 * @property {string} label what it changed, as "the gain of Voice"
 * @property {() => Promise<boolean>} undo
 * @property {() => Promise<boolean>} redo
 */

const MOST_STEPS = 200;

/** Presses of an arrow key that follow each other within this time are one step. */
const REPEAT_MS = 800;

/** @type {Step[]} */
const done = [];
/** @type {Step[]} */
const undone = [];
/** Drags under way. @type {Set<Edit>} */
const open = new Set();

const undoButton = find("undo", HTMLButtonElement);
const redoButton = find("redo", HTMLButtonElement);

function showButtons() {
  undoButton.disabled = done.length === 0;
  redoButton.disabled = undone.length === 0;
  undoButton.title = `Undo ${done.at(-1)?.label ?? ""}`.trim();
  redoButton.title = `Redo ${undone.at(-1)?.label ?? ""}`.trim();
}

/** @param {Step} step */
export function record(step) {
  if (done.at(-1) !== step) {
    done.push(step);
  }
  done.splice(0, done.length - MOST_STEPS);
  undone.length = 0;
  showButtons();
}

/** @param {Step} step */
function forget(step) {
  if (done.includes(step)) {
    done.splice(done.indexOf(step), 1);
    showButtons();
  }
}

/** @param {Map<string, Value[]>} values by address */
function commandsOf(values) {
  return [...values].map(([address, list]) => ({ address, values: list }));
}

/** The source, group or other thing that a setting belongs to. @param {string} address */
function ownerOf(address) {
  return address.split("/").slice(0, 4).join("/");
}

/** What takes a source back from a position: to its path, if it is on one.
 * @param {string} address @returns {Command[]} */
function rejoining(address) {
  const path = `${ownerOf(address)}/path`;
  return address.endsWith("/position") && numberAt(path) ? [{ address: path, values: [true] }] : [];
}

/** A change of settings that is one step, however many values a drag sends on its way. */
export class Edit {
  /** @type {Map<string, Value[]>} */
  before = new Map();
  /** @type {Map<string, Value[]>} */
  after = new Map();
  label = "";
  cancelled = false;
  taken = false;
  sent = Promise.resolve(false);

  /** From now on Escape cancels it, even if it has sent nothing yet. */
  hold() {
    open.add(this);
    return this;
  }

  /** @param {Command[]} commands */
  set(commands) {
    if (this.cancelled || commands.length === 0) {
      return;
    }
    for (const { address, values } of commands) {
      if (!this.before.has(address)) {
        this.alsoRestore([{ address, values: valuesAt(address) }, ...rejoining(address)]);
      }
      this.after.set(address, values);
    }
    this.hold();
    this.sent = send(commands, this).then((taken) => (this.taken ||= taken));
  }

  /** Settings that change by themselves with these, and must come back with them.
   * @param {Command[]} commands */
  alsoRestore(commands) {
    commands.forEach(({ address, values }) => this.before.set(address, values));
  }

  finish() {
    open.delete(this);
    const changed = commandsOf(this.after).some(
      ({ address, values }) => !sameValues(values, this.before.get(address) ?? []),
    );
    if (changed && !this.cancelled && !isLocked()) {
      this.label = describe([...this.after.keys()]);
      record(this);
      this.sent.then((taken) => taken || forget(this));
    }
    return this.sent;
  }

  /** Puts back what a drag has changed. The rest of the drag does nothing. */
  cancel() {
    if (open.delete(this) && this.before.size > 0) {
      send(commandsOf(this.before), this);
    }
    this.cancelled = true;
  }

  /**
   * A setting that a cue or another controller has changed since is left alone: its old value
   * belongs to another moment of the show, and could be loud in this one.
   * @param {Map<string, Value[]>} from @param {Map<string, Value[]>} to
   */
  async replace(from, to) {
    const isUntouched = (/** @type {string} */ address) => {
      const left = from.get(address) ?? [];
      // What a default stands for is not known here, and files and paths run on by themselves.
      const onPath = address.endsWith("/position") && from.has(`${ownerOf(address)}/path`);
      const unknown = left[0] === "default" || /\/(time|play)$/.test(address) || onPath;
      return unknown || sameValues(valuesAt(address), left);
    };
    const owners = new Set([...this.after.keys()].filter(isUntouched).map(ownerOf));
    const untouched = commandsOf(to).filter(({ address }) =>
      this.after.has(address) ? isUntouched(address) : owners.has(ownerOf(address)),
    );
    if (untouched.length === 0) {
      tell(`Something else has changed ${this.label} since, so it stays as it is.`);
      return false;
    }
    return send(untouched);
  }

  undo() {
    return this.replace(this.after, this.before);
  }

  redo() {
    return this.replace(this.before, this.after);
  }
}

/** Changes settings in one step. @param {Command[]} commands */
export function edit(commands) {
  const step = new Edit();
  step.set(commands);
  return step.finish();
}

/** Gives several addresses one value. @param {string[]} addresses @param {Value[]} values */
export function editAll(addresses, ...values) {
  return edit(addresses.map((address) => ({ address, values })));
}

let repeated = { step: new Edit(), addresses: "", time: -Infinity };

/** The same for a key that may be held down. @param {Command[]} commands */
export function nudge(commands) {
  const addresses = commands.map(({ address }) => address).join();
  const time = performance.now();
  const goesOn = addresses === repeated.addresses && time - repeated.time < REPEAT_MS;
  const step = goesOn && done.at(-1) === repeated.step ? repeated.step : new Edit();
  repeated = { step, addresses, time };
  step.set(commands);
  step.finish();
}

/** @param {"undo" | "redo"} way */
async function travel(way) {
  const [from, to] = way === "undo" ? [done, undone] : [undone, done];
  const step = isLocked() || open.size > 0 ? undefined : from.pop();
  if (!step) {
    return;
  }
  to.push(step);
  showButtons();
  if (await step[way]()) {
    tell(`${way === "undo" ? "Undid" : "Redid"} ${step.label}.`);
  } else if (to.includes(step)) {
    to.splice(to.indexOf(step), 1);
    showButtons();
  }
}

undoButton.onclick = () => travel("undo");
redoButton.onclick = () => travel("redo");

document.addEventListener("keydown", (event) => {
  const key = event.key.toLowerCase();
  if (key === "escape") {
    open.forEach((step) => step.cancel());
  }
  // A box with half-typed text has its own undo.
  const typing = event.target instanceof HTMLElement && event.target.matches(".typing");
  if ((event.ctrlKey || event.metaKey) && (key === "z" || key === "y") && !typing) {
    event.preventDefault();
    travel(key === "y" || event.shiftKey ? "redo" : "undo");
  }
});
