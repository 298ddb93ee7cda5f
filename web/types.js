// What the daemon sends; src/web/views.c writes it.

/** @typedef {number[]} Vec x, y and perhaps z, in metres */
/** @typedef {number | boolean | string} Value */

/** @typedef {{address: string, values: Value[]}} Command */

/**
 * @typedef {object} Speaker
 * @property {number} channel
 * @property {string} name may be empty
 * @property {number} array an index of the venue's arrays, or -1 for a subwoofer
 * @property {Vec} position
 * @property {Vec} facing
 * @property {number} spacing
 * @property {number} next its neighbour on the contour, as an index, or -1
 * @property {boolean} subwoofer
 */

/**
 * @typedef {object} Param
 * @property {string} name
 * @property {"number" | "flag" | "choice" | "vector"} type
 * @property {number} low
 * @property {number} high
 * @property {string[]} choices
 * @property {string} help
 */

/**
 * @typedef {object} Venue
 * @property {string} stamp changes with the layout, and when the daemon restarts
 * @property {string} name
 * @property {Vec} reference
 * @property {number} speed_of_sound
 * @property {boolean} closed
 * @property {boolean} flat a source's height makes no difference
 * @property {Speaker[]} speakers
 * @property {{name: string, kind: string}[]} arrays
 * @property {Vec[]} audience the corners of the seats
 * @property {Param[]} params
 */

/**
 * @typedef {object} KnownKeys
 * @property {Vec} position
 * @property {Vec} direction
 * @property {string} type
 * @property {string} method
 * @property {number} gain_db
 * @property {boolean} mute
 */

/**
 * @typedef {object} Source
 * @property {string} name
 * @property {boolean} in_use
 * @property {string} file its name; empty for the JACK input
 * @property {boolean} filters it plays through its own, in place of position and method
 * @property {boolean} solo
 * @property {boolean} safe
 * @property {number} path changes with its path; 0 if it follows none
 * @property {Record<string, number | undefined>} sends dB, by the array's name
 * @property {KnownKeys & Record<string, Value | Vec>} keys
 */

/** @typedef {{gain_db: number, mute: boolean}} Trim */

/**
 * @typedef {object} Settings
 * @property {Source[]} sources
 * @property {Trim} master
 * @property {{name: string, sources: number[], gain_db: number}[]} groups
 * @property {(Trim & {name: string, delay_ms: number})[]} arrays
 * @property {(Trim & {channel: number})[]} trims
 * @property {Record<string, Value | Vec | undefined>} acoustics by their address after /wfs/
 */

/**
 * @typedef {object} Reading
 * @property {Vec} position
 * @property {number} input_db
 * @property {number} level_db
 * @property {boolean} [play] this and the next two are of a source with a file
 * @property {number} [time]
 * @property {number} [duration] 0 for a signal that never ends
 * @property {string} [fault] why it does not sound as it should
 */

/**
 * @typedef {object} Readings
 * @property {Reading[]} sources
 * @property {number[]} speakers_db in the order of the venue's speakers
 * @property {number[]} testing channels
 */

/**
 * @typedef {object} Status
 * @property {string} state
 * @property {string} scene
 * @property {number} load_percent
 * @property {number} worst_block percent of the period
 * @property {boolean} overload_near
 * @property {number} xruns
 * @property {string} last_error
 * @property {{refused: number, last_refusal: string | null}} osc
 */

/**
 * @typedef {object} Preview
 * @property {number} source
 * @property {Vec} position
 * @property {number} array the one that plays most of it
 * @property {number} focus 0 behind the array, 1 inside it
 * @property {number} nearest the share played by the nearest loudspeakers
 * @property {{index: number, gain: number, delay_ms: number}[]} active
 */

/**
 * @typedef {object} Cues
 * @property {{name: string, fade: number, partial: boolean}[]} cues in order
 * @property {string[]} deleted
 * @property {string} current when the list was made; this and the next two may be empty
 * @property {string} next
 * @property {string} previous
 */

/**
 * All that is known of the show at one moment.
 * @typedef {object} Show
 * @property {Venue} venue
 * @property {Settings} settings the same object for as long as nothing in it changes
 * @property {Readings} readings
 * @property {Status} status
 * @property {string} cue the last that was recalled; may be empty
 * @property {{source: number, points: Vec[]}[]} paths
 * @property {Preview} preview
 */

export {};
