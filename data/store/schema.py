"""The tables of a project. Step n takes a file from format n to n + 1.

Released steps never change; add a new one. They keep to what SQLite 3.8 understands.
"""

from .format_4 import take_decisions_and_undo
from .revisions import take_from_history

MIGRATIONS = (
    """
    CREATE TABLE stations (
        id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, description TEXT NOT NULL,
        synthetic INTEGER NOT NULL, source TEXT NOT NULL, remote TEXT
    );
    CREATE TABLE variants (
        id INTEGER PRIMARY KEY, station INTEGER NOT NULL REFERENCES stations, name TEXT NOT NULL,
        recipe TEXT NOT NULL, state TEXT NOT NULL, deleted INTEGER NOT NULL DEFAULT 0
    );
    CREATE TABLE history (
        id INTEGER PRIMARY KEY, station INTEGER NOT NULL REFERENCES stations,
        variant INTEGER REFERENCES variants, author TEXT NOT NULL, time TEXT NOT NULL,
        kind TEXT NOT NULL, summary TEXT NOT NULL, before TEXT, after TEXT,
        undone INTEGER NOT NULL DEFAULT 0
    );
    CREATE INDEX history_of_variant ON history (variant, id);
    CREATE TABLE comments (
        id INTEGER PRIMARY KEY, station INTEGER NOT NULL REFERENCES stations,
        parent INTEGER REFERENCES comments, author TEXT NOT NULL, time TEXT NOT NULL,
        text TEXT NOT NULL, subject TEXT NOT NULL, picture TEXT NOT NULL, resolved_by TEXT
    );
    CREATE TABLE overlays (
        id INTEGER PRIMARY KEY, station INTEGER NOT NULL REFERENCES stations, name TEXT NOT NULL,
        content BLOB NOT NULL
    );
    CREATE TABLE people (name TEXT PRIMARY KEY, password TEXT NOT NULL);
    """,
    """
    -- `remotes` is a JSON list of sources. `magnetic` is the source of a neighbour that gives Hx
    -- and Hy. `deployment` says where and when it recorded, once its files have been opened.
    CREATE TABLE new_stations (
        id INTEGER PRIMARY KEY, name TEXT NOT NULL UNIQUE, description TEXT NOT NULL,
        synthetic INTEGER NOT NULL, source TEXT NOT NULL, remotes TEXT NOT NULL, magnetic TEXT,
        deployment TEXT, removed INTEGER NOT NULL DEFAULT 0
    );
    INSERT INTO new_stations (id, name, description, synthetic, source, remotes)
        SELECT id, name, description, synthetic, source, '[' || coalesce(remote, '') || ']'
        FROM stations;
    DROP TABLE stations;
    ALTER TABLE new_stations RENAME TO stations;

    -- Rows are never deleted. `result` is netCDF; it, `summary` and `inputs` are unknown for an
    -- approval of format 1 until its numbers are first computed.
    CREATE TABLE approvals (
        id INTEGER PRIMARY KEY, variant INTEGER NOT NULL REFERENCES variants, author TEXT NOT NULL,
        time TEXT NOT NULL, version TEXT NOT NULL, program TEXT NOT NULL DEFAULT '',
        carried_over INTEGER NOT NULL DEFAULT 0, concern TEXT NOT NULL DEFAULT '',
        reason TEXT NOT NULL DEFAULT '', checked TEXT NOT NULL DEFAULT '', recipe TEXT NOT NULL,
        inputs TEXT, summary TEXT, result BLOB
    );
    CREATE INDEX approvals_of_variant ON approvals (variant, id);
    INSERT INTO approvals (variant, author, time, version, carried_over, recipe)
        SELECT variants.id, coalesce(author, 'unknown'), coalesce(time, ''), '0.1.0', 1, recipe
        FROM variants LEFT JOIN history ON history.id = (
            SELECT max(id) FROM history WHERE variant = variants.id AND kind = 'review'
        )
        WHERE state = 'approved' AND NOT deleted ORDER BY history.id;

    CREATE TABLE summaries (
        variant INTEGER PRIMARY KEY REFERENCES variants, program TEXT NOT NULL,
        recipe TEXT NOT NULL, summary TEXT NOT NULL
    );
    -- The last comment and the last step of the history that a person has seen.
    CREATE TABLE seen (
        person TEXT NOT NULL, station INTEGER NOT NULL REFERENCES stations,
        comment INTEGER NOT NULL, step INTEGER NOT NULL, PRIMARY KEY (person, station)
    );
    CREATE INDEX history_of_station ON history (station, id);
    """,
    """
    -- A text is the first `head` characters of the variant's one before, `middle`, and its last
    -- `tail`. The latest is the variant's recipe. A variant's steps hold these rows' ids.
    CREATE TABLE revisions (
        id INTEGER PRIMARY KEY, variant INTEGER NOT NULL REFERENCES variants,
        head INTEGER NOT NULL, middle TEXT NOT NULL, tail INTEGER NOT NULL
    );
    CREATE INDEX revisions_of_variant ON revisions (variant, id);
    -- What Undo needs of a review or a deletion: the state before, or the id of what is gone.
    ALTER TABLE history ADD COLUMN lost TEXT;
    CREATE INDEX history_of_author ON history (author, id);
    ALTER TABLE overlays ADD COLUMN removed INTEGER NOT NULL DEFAULT 0;
    """,
    """
    -- Rows are never changed. A station's `decision` is the one in force, or 0.
    CREATE TABLE decisions (
        id INTEGER PRIMARY KEY, station INTEGER NOT NULL REFERENCES stations, state TEXT NOT NULL,
        variant INTEGER REFERENCES variants, author TEXT NOT NULL, time TEXT NOT NULL,
        reason TEXT NOT NULL
    );
    ALTER TABLE stations ADD COLUMN decision INTEGER NOT NULL DEFAULT 0;
    CREATE TABLE requests (
        id INTEGER PRIMARY KEY, station INTEGER NOT NULL REFERENCES stations,
        variant INTEGER NOT NULL REFERENCES variants, author TEXT NOT NULL, time TEXT NOT NULL,
        note TEXT NOT NULL, closed_by TEXT
    );
    -- The last row of a name holds.
    CREATE TABLE rules (
        id INTEGER PRIMARY KEY, name TEXT NOT NULL, value NOT NULL, author TEXT NOT NULL,
        time TEXT NOT NULL
    );
    ALTER TABLE approvals ADD COLUMN withdrawn INTEGER NOT NULL DEFAULT 0;
    -- One Undo takes back the steps of one `action`, by their `effects`, which replace `lost`.
    ALTER TABLE history ADD COLUMN action TEXT;
    ALTER TABLE history ADD COLUMN effects TEXT;
    ALTER TABLE history ADD COLUMN decision INTEGER;
    DROP INDEX history_of_author;
    CREATE INDEX history_to_undo ON history (author, undone, id);
    CREATE INDEX history_of_action ON history (action, author, undone);
    """,
)
# What SQL cannot do, after the step of that number.
REWRITES = {2: take_from_history, 3: take_decisions_and_undo}
