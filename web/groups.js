// Groups of sources, each with a gain that is added to its members' own.

import { elementsOf, muteButton, soloButton, updateAll } from "./controls.js";
import { find, make, setHidden, setText } from "./dom.js";
import { Fader } from "./fader.js";
import { Edit } from "./history.js";
import { formatDb } from "./levels.js";
import { lockable } from "./lock.js";
import { ask } from "./notice.js";
import { select, selection } from "./selection.js";
import { numberAt, sourceAddress } from "./state.js";
import { sourceName } from "./words.js";

/** @import { Control } from "./controls.js" */
/** @import { Show } from "./types.js" */

/** Members that leave a group lose its gain, so the operator is asked first if that is loud.
 * @param {string} name @param {number[]} ids none removes the group */
async function setMembers(name, ids) {
  const gain = `/wfs/group/${name}/gain_db`;
  const db = numberAt(gain);
  const question = `${name} is at ${formatDb(db)}. Sources that leave it will be louder.`;
  if (db < 0 && !(await ask(question, ids.length > 0 ? "Change" : "Remove"))) {
    return;
  }
  const step = new Edit();
  step.set([{ address: `/wfs/group/${name}/sources`, values: ids.length > 0 ? ids : [0] }]);
  step.alsoRestore(ids.length > 0 ? [] : [{ address: gain, values: [db] }]);
  step.finish();
}

class Row {
  members = make("span", { className: "quiet clipped" });

  /** @param {string} name @param {number[]} ids */
  constructor(name, ids) {
    const owner = `group ${name}`;
    this.ids = ids;
    /** @type {Control[]} */
    this.controls = [
      new Fader([`/wfs/group/${name}/gain_db`], `Gain of ${owner}`),
      soloButton(ids.map((id) => sourceAddress(id, "solo")), owner),
      muteButton(ids.map((id) => sourceAddress(id, "mute")), owner),
    ];
    const title = make("button", { className: "title", ariaLabel: `Select ${owner}` });
    title.append(make("span", { className: "clipped" }, name), this.members);
    title.onclick = () => select({ sources: ids });
    const remove = make("button", { className: "remove", ariaLabel: `Remove ${owner}` }, "×");
    remove.onclick = () => setMembers(name, []);
    this.element = make("li", {}, title, lockable(...elementsOf(this.controls), remove));
  }

  update() {
    const chosen = selection.sources;
    const selected = this.ids.length === chosen.length && this.ids.every((i) => chosen.includes(i));
    this.element.classList.toggle("selected", selected);
    setText(this.members, this.ids.map(sourceName).join(", "));
    updateAll(this.controls);
  }
}

export class Groups {
  name = find("group-name", HTMLInputElement);
  /** @type {Row[]} */
  rows = [];
  built = "";

  constructor() {
    find("group-form", HTMLFormElement).onsubmit = (event) => {
      event.preventDefault();
      setMembers(this.name.value, [...selection.sources].sort((a, b) => a - b));
      this.name.value = "";
    };
  }

  /** @param {Show} show */
  update({ settings: { groups } }) {
    const wanted = groups.map(({ name, sources }) => `${name} ${sources}`).join(" ");
    if (this.built !== wanted) {
      this.built = wanted;
      this.rows = groups.map(({ name, sources }) => new Row(name, sources));
      find("group-list", HTMLElement).replaceChildren(...this.rows.map((row) => row.element));
    }
    this.rows.forEach((row) => row.update());
    setHidden(find("no-groups", HTMLElement), groups.length > 0);
    const chosen = selection.sources.map(sourceName).join(", ");
    setText(find("group-members", HTMLElement), `Selected: ${chosen}`);
    const taken = groups.some(({ name }) => name === this.name.value);
    setText(find("group-make", HTMLElement), taken ? "Replace" : "Group");
  }
}
