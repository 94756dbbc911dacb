"""The tables. Entry N of `MIGRATIONS` leads from version N to N + 1, and never changes."""

MIGRATIONS = (
    """
    CREATE TABLE plants (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        name TEXT NOT NULL,
        source TEXT,
        draft TEXT,
        inputs TEXT,
        unplanned TEXT NOT NULL DEFAULT '[]',
        plan INTEGER,
        published INTEGER,
        balance INTEGER,
        training INTEGER
    );
    CREATE TABLE contents (
        plant INTEGER NOT NULL REFERENCES plants ON DELETE CASCADE,
        digest TEXT NOT NULL,
        body BLOB NOT NULL,
        PRIMARY KEY (plant, digest)
    );
    CREATE TABLE events (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        plant INTEGER NOT NULL REFERENCES plants ON DELETE CASCADE,
        time TEXT NOT NULL,
        author TEXT NOT NULL,
        text TEXT NOT NULL
    );
    CREATE INDEX events_of_plant ON events (plant);
    CREATE TABLE plans (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        plant INTEGER NOT NULL REFERENCES plants ON DELETE CASCADE,
        number INTEGER NOT NULL,
        parent INTEGER,
        time TEXT NOT NULL,
        name TEXT NOT NULL,
        is_trial INTEGER NOT NULL,
        inputs TEXT NOT NULL,
        changed TEXT NOT NULL,
        figures TEXT NOT NULL,
        command TEXT,
        schedule BLOB NOT NULL,
        UNIQUE (plant, number)
    );
    CREATE TABLE balances (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        plant INTEGER NOT NULL REFERENCES plants ON DELETE CASCADE,
        parent INTEGER,
        source TEXT NOT NULL,
        options TEXT NOT NULL,
        is_edited INTEGER NOT NULL,
        repeats INTEGER NOT NULL,
        document TEXT NOT NULL
    );
    CREATE TABLE trainings (
        id INTEGER PRIMARY KEY AUTOINCREMENT,
        plant INTEGER NOT NULL REFERENCES plants ON DELETE CASCADE,
        time TEXT NOT NULL,
        outcome TEXT NOT NULL,
        bundle TEXT
    )
    """,
)
