"""The database's tables, as the migrations that build them.

A released migration is never edited: a change to the schema is a new entry at the end.
"""

import sqlite3

from tussis.study.errors import TussisError

_APPLICATION_ID = 0x54555353  # "TUSS"
# SQLite uses the index of removals only for a query that has these very words.
IS_REMOVAL = "action GLOB 'Remove recording*'"

MIGRATIONS: tuple[tuple[str, ...], ...] = (
    (
        f"PRAGMA application_id = {_APPLICATION_ID}",
        """CREATE TABLE recordings (
            id TEXT PRIMARY KEY, name TEXT NOT NULL, subject TEXT NOT NULL, seconds REAL NOT NULL,
            sound_path TEXT, sound_fingerprint TEXT, later_parts TEXT NOT NULL, channel INTEGER,
            began TEXT, motion_path TEXT, motion_fingerprint TEXT,
            motion_options TEXT NOT NULL, synthetic INTEGER NOT NULL, paths_from TEXT NOT NULL)""",
        """CREATE TABLE labels (
            id TEXT PRIMARY KEY, name TEXT NOT NULL, colour TEXT NOT NULL,
            position INTEGER NOT NULL)""",
        "CREATE TABLE settings (id TEXT PRIMARY KEY, value TEXT NOT NULL)",
        """CREATE TABLE marks (
            id TEXT PRIMARY KEY,
            recording TEXT NOT NULL REFERENCES recordings DEFERRABLE INITIALLY DEFERRED,
            rater TEXT NOT NULL, start REAL NOT NULL, "end" REAL NOT NULL, center REAL NOT NULL,
            motion_center REAL, model TEXT, score REAL,
            label TEXT NOT NULL REFERENCES labels DEFERRABLE INITIALLY DEFERRED,
            origin TEXT NOT NULL, proposed_center REAL, tags TEXT NOT NULL, note TEXT NOT NULL,
            saw TEXT NOT NULL, cougher TEXT NOT NULL, suggested INTEGER NOT NULL,
            CHECK (start <= center AND center <= "end"))""",
        """CREATE TABLE rejections (
            id TEXT PRIMARY KEY,
            recording TEXT NOT NULL REFERENCES recordings DEFERRABLE INITIALLY DEFERRED,
            rater TEXT NOT NULL, start REAL NOT NULL, "end" REAL NOT NULL, center REAL NOT NULL,
            motion_center REAL, model TEXT, score REAL, saw TEXT NOT NULL)""",
        """CREATE TABLE reviewed (
            id TEXT PRIMARY KEY,
            recording TEXT NOT NULL REFERENCES recordings DEFERRABLE INITIALLY DEFERRED,
            rater TEXT NOT NULL, start REAL NOT NULL, "end" REAL NOT NULL, saw TEXT NOT NULL)""",
        """CREATE TABLE verdicts (
            id TEXT PRIMARY KEY,
            recording TEXT NOT NULL REFERENCES recordings DEFERRABLE INITIALLY DEFERRED,
            rater TEXT NOT NULL, is_cough INTEGER NOT NULL)""",
        """CREATE TABLE audits (
            id TEXT PRIMARY KEY,
            recording TEXT NOT NULL REFERENCES recordings DEFERRABLE INITIALLY DEFERRED,
            rater TEXT NOT NULL, model TEXT NOT NULL, seed INTEGER NOT NULL, strata TEXT NOT NULL,
            time TEXT NOT NULL, clips TEXT NOT NULL, marked INTEGER NOT NULL)""",
        """CREATE TABLE anchors (
            id TEXT PRIMARY KEY,
            recording TEXT NOT NULL REFERENCES recordings DEFERRABLE INITIALLY DEFERRED,
            rater TEXT NOT NULL, audio REAL NOT NULL, motion REAL NOT NULL)""",
        "CREATE INDEX marks_by_recording ON marks (recording)",
        "CREATE INDEX rejections_by_recording ON rejections (recording)",
        "CREATE INDEX reviewed_by_recording ON reviewed (recording)",
        """CREATE TABLE history (
            id INTEGER PRIMARY KEY, time TEXT NOT NULL, rater TEXT NOT NULL, kind TEXT NOT NULL,
            action TEXT NOT NULL, changes TEXT NOT NULL)""",
        """CREATE TRIGGER history_is_never_changed BEFORE UPDATE ON history
            BEGIN SELECT RAISE(ABORT, 'the history is append-only'); END""",
        """CREATE TRIGGER history_is_never_cut BEFORE DELETE ON history
            BEGIN SELECT RAISE(ABORT, 'the history is append-only'); END""",
        """INSERT INTO labels VALUES
            ('cough', 'cough', '#e8590c', 1), ('throat clearing', 'throat clearing', '#0ca678', 2),
            ('sneeze', 'sneeze', '#ae3ec9', 3), ('laugh', 'laugh', '#b08900', 4),
            ('speech', 'speech', '#748294', 5)""",
    ),
    ("ALTER TABLE verdicts ADD COLUMN judged TEXT NOT NULL DEFAULT '[]'",),
    (
        "ALTER TABLE marks ADD COLUMN attention TEXT NOT NULL DEFAULT ''",
        "ALTER TABLE recordings ADD COLUMN zone TEXT NOT NULL DEFAULT ''",
        "ALTER TABLE recordings ADD COLUMN began_from TEXT NOT NULL DEFAULT ''",
        "ALTER TABLE recordings ADD COLUMN microphones TEXT NOT NULL DEFAULT '[]'",
        """CREATE TABLE checks (
            id TEXT PRIMARY KEY,
            recording TEXT NOT NULL REFERENCES recordings DEFERRABLE INITIALLY DEFERRED,
            rater TEXT NOT NULL, model TEXT NOT NULL, seed INTEGER NOT NULL,
            population TEXT NOT NULL, draws TEXT NOT NULL, planned INTEGER NOT NULL,
            known TEXT NOT NULL)""",
        """CREATE TABLE answers (
            id TEXT PRIMARY KEY,
            recording TEXT NOT NULL REFERENCES recordings DEFERRABLE INITIALLY DEFERRED,
            rater TEXT NOT NULL, sample TEXT NOT NULL, first INTEGER NOT NULL,
            count INTEGER NOT NULL CHECK (count > 0), named TEXT NOT NULL)""",
        """CREATE TABLE sittings (
            id TEXT PRIMARY KEY,
            recording TEXT NOT NULL REFERENCES recordings DEFERRABLE INITIALLY DEFERRED,
            rater TEXT NOT NULL, seconds REAL NOT NULL, heard TEXT NOT NULL)""",
        "CREATE INDEX sittings_by_recording ON sittings (recording)",
    ),
    (
        "ALTER TABLE recordings ADD COLUMN visit TEXT NOT NULL DEFAULT ''",
        "ALTER TABLE recordings ADD COLUMN visit_place INTEGER NOT NULL DEFAULT 0",
        "ALTER TABLE recordings ADD COLUMN \"group\" TEXT NOT NULL DEFAULT ''",
        "ALTER TABLE marks ADD COLUMN threshold REAL",
        "ALTER TABLE rejections ADD COLUMN threshold REAL",
        "ALTER TABLE checks ADD COLUMN excluded TEXT NOT NULL DEFAULT '[]'",
        """CREATE TABLE periods (
            id TEXT PRIMARY KEY,
            recording TEXT NOT NULL REFERENCES recordings DEFERRABLE INITIALLY DEFERRED,
            rater TEXT NOT NULL, start REAL NOT NULL, "end" REAL NOT NULL, saw TEXT NOT NULL,
            kind TEXT NOT NULL, reason TEXT NOT NULL, CHECK (start <= "end"))""",
        """CREATE TABLE sign_offs (
            id TEXT PRIMARY KEY,
            recording TEXT NOT NULL UNIQUE REFERENCES recordings DEFERRABLE INITIALLY DEFERRED,
            rater TEXT NOT NULL, "when" TEXT NOT NULL, coughs INTEGER NOT NULL, model TEXT NOT NULL,
            threshold REAL, excluded TEXT NOT NULL)""",
        "CREATE INDEX periods_by_recording ON periods (recording)",
        "CREATE INDEX checks_by_recording ON checks (recording)",
        "CREATE INDEX answers_by_recording ON answers (recording)",
        "CREATE INDEX verdicts_by_recording ON verdicts (recording)",
        f"CREATE INDEX history_of_removals ON history (id) WHERE {IS_REMOVAL}",
    ),
)


def pending_migrations(connection: sqlite3.Connection, name: str) -> list[str]:
    """Return the statements that bring the database up to date."""
    (version,) = connection.execute("PRAGMA user_version").fetchone()
    (owner,) = connection.execute("PRAGMA application_id").fetchone()
    if owner != _APPLICATION_ID and connection.execute("SELECT 1 FROM sqlite_master").fetchone():
        raise TussisError(f"{name} is a database, but not a Tussis study.")
    if version > len(MIGRATIONS):
        raise TussisError(f"{name} was saved by a newer Tussis. Update Tussis to open it.")
    statements = [statement for migration in MIGRATIONS[version:] for statement in migration]
    return [*statements, f"PRAGMA user_version = {len(MIGRATIONS)}"] if statements else []
