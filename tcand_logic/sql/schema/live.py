"""Reading the catalog of a running database, which needs no guess about what a script did."""

from collections.abc import Callable, Iterable, Sequence

from ...data.holding.database import Database
from ..dialects import MYSQL, POSTGRES, classify, fold, prefix_settles
from .catalog import Catalog, namespace_of
from .definitions import Column, Definition, Unique, View
from .vocabulary import ENGINES_THAT_KEEP_KEYS

_OWN_SCHEMAS = "n.nspname !~ '^pg_' AND n.nspname <> 'information_schema'"
_POSTGRES_RELATIONS = f"""
SELECT c.oid, n.nspname, c.relname, c.relkind::text,
    CASE WHEN c.relkind IN ('v', 'm') THEN pg_get_viewdef(c.oid, true) END,
    EXISTS (SELECT FROM pg_inherits WHERE inhparent = c.oid)
FROM pg_class c JOIN pg_namespace n ON n.oid = c.relnamespace
WHERE c.relkind IN ('r', 'p', 'f', 'v', 'm') AND {_OWN_SCHEMAS} ORDER BY c.oid"""
_POSTGRES_COLUMNS = f"""
SELECT a.attrelid, a.attnum, a.attname, format_type(a.atttypid, a.atttypmod),
    CASE WHEN NOT l.collisdeterministic THEN l.oid::text ELSE '' END,
    a.attnotnull AND NOT EXISTS (
        SELECT FROM pg_constraint WHERE conrelid = c.oid AND contype = 'n'
        AND a.attnum = ANY (conkey) AND NOT convalidated
    ),
    CASE WHEN a.attgenerated <> '' AND c.relkind = 'r' THEN pg_get_expr(d.adbin, d.adrelid) ELSE '' END
FROM pg_attribute a JOIN pg_class c ON c.oid = a.attrelid JOIN pg_namespace n ON n.oid = c.relnamespace
    LEFT JOIN pg_collation l ON l.oid = a.attcollation
    LEFT JOIN pg_attrdef d ON (d.adrelid, d.adnum) = (a.attrelid, a.attnum)
WHERE c.relkind IN ('r', 'p', 'f') AND a.attnum > 0 AND NOT a.attisdropped AND {_OWN_SCHEMAS} ORDER BY 1, 2"""
# For each column of a unique index: its number, whether it has the column's collation, and its operator class.
_POSTGRES_INDEXES = """
SELECT i.indrelid, i.indexrelid::regclass::text, i.indisprimary, i.indisvalid AND i.indimmediate,
    to_jsonb(i) ->> 'indnullsnotdistinct' = 'true', coalesce(pg_get_expr(i.indpred, i.indrelid), ''),
    array_agg(i.indkey[k]::int ORDER BY k), array_agg(i.indcollation[k] = a.attcollation ORDER BY k),
    array_agg(CASE WHEN o.opcdefault AND (o.opcintype = a.atttypid OR t.typcategory <> 'S' OR t.typname = 'varchar'
        OR t.typtype = 'd' AND o.opcintype = t.typbasetype) THEN '' ELSE o.opcname::text END ORDER BY k)
FROM pg_index i CROSS JOIN generate_series(0, i.indnkeyatts - 1) k JOIN pg_opclass o ON o.oid = i.indclass[k]
    LEFT JOIN pg_attribute a ON (a.attrelid, a.attnum) = (i.indrelid, i.indkey[k])
    LEFT JOIN pg_type t ON t.oid = a.atttypid
WHERE i.indisunique GROUP BY i.indexrelid, 1, 3, 4, 5, 6 ORDER BY i.indexrelid"""
_POSTGRES_FUNCTIONS = f"""
SELECT DISTINCT p.proname::text FROM pg_proc p JOIN pg_namespace n ON n.oid = p.pronamespace
WHERE {_OWN_SCHEMAS} AND NOT EXISTS (SELECT FROM pg_depend WHERE objid = p.oid AND deptype = 'e')"""

_HERE = "WHERE table_schema = database()"
_MYSQL_RELATIONS = f"SELECT table_name, table_type, engine FROM information_schema.tables {_HERE} ORDER BY 1"
_MYSQL_VIEWS = f"SELECT table_name, view_definition FROM information_schema.views {_HERE}"
_MYSQL_COLUMNS = f"""
SELECT table_name, column_name, column_type, coalesce(collation_name, ''), is_nullable, extra, generation_expression
FROM information_schema.columns {_HERE} ORDER BY ordinal_position"""
_MYSQL_INDEXES = f"""
SELECT table_name, index_name, column_name, sub_part FROM information_schema.statistics {_HERE} AND non_unique = 0
ORDER BY seq_in_index"""


def sqlite_script(query: Callable[[str], Iterable[Sequence[str]]]) -> str:
    own = "SELECT sql FROM sqlite_master WHERE sql IS NOT NULL AND type <> 'trigger' AND name NOT GLOB 'sqlite_*'"
    return "".join(f"{statement}\n;\n" for (statement,) in query(f"{own} ORDER BY type = 'index', rowid"))


def read_catalog(database: Database) -> Catalog:
    return _postgres(database) if database.dialect == POSTGRES else _mysql(database)


def _postgres(database: Database) -> Catalog:
    catalog, tables, columns = Catalog(), dict[int, Definition](), dict[tuple[int, int], Column]()
    catalog.query_path = tuple(map(namespace_of, database.query("SELECT current_schemas(false)::text[]")[0][0]))
    catalog.functions = {name for (name,) in database.query(_POSTGRES_FUNCTIONS)}
    for number, namespace, name, kind, query, has_children in database.query(_POSTGRES_RELATIONS):
        view = View(query, catalog.query_path, kind == "m") if kind in "vm" else None
        table = Definition(f"{namespace}.{name}" if namespace_of(namespace) else name, view=view)
        tables[number] = catalog.definitions[namespace_of(namespace), name] = table
        if kind == "f" or (kind == "r" and has_children):
            table.doubt = "its rows are on another server" if kind == "f" else "other tables inherit from it"
    for number, position, name, kind, collation, not_null, formula in database.query(_POSTGRES_COLUMNS):
        if number in tables:
            columns[number, position] = tables[number].columns[name] = Column(
                name, kind, collation, not_null, False, formula
            )
    for number, name, primary, enforced, nulls_equal, where, *indexed in database.query(_POSTGRES_INDEXES):
        if number not in tables or tables[number].view:
            continue
        own = [_indexed(columns.get((number, at)), *rest) for at, *rest in zip(*indexed, strict=True)]
        if enforced and all(own):
            unique = Unique(tuple(dict.fromkeys(filter(None, own))), primary, nulls_repeat=not nulls_equal, where=where)
            tables[number].uniques.append(unique)
        else:
            cause = "on an expression, or in another collation" if enforced else "not enforced at all times"
            tables[number].notes.append(f"{name} is passed over: it is {cause}")
    return catalog


def _indexed(column: Column | None, same_collation: bool, operators: str) -> Column | None:
    """The column, if the index tells apart no more values than GROUP BY does."""
    if column is None or (same_collation and not operators):
        return column
    _, exact = classify(column.declared_type, column.collation, POSTGRES)
    return column if exact and (not operators or operators.endswith("_pattern_ops")) else None


def _mysql(database: Database) -> Catalog:
    catalog, tables = Catalog(), dict[str, Definition]()
    home = namespace_of(fold(database.query("SELECT database()")[0][0] or "", True, MYSQL))
    catalog.query_path, queries = (home,), {row[0]: row[1] for row in database.query(_MYSQL_VIEWS)}
    for name, kind, engine in database.query(_MYSQL_RELATIONS):
        table = tables[name] = Definition(name, view=View(queries.get(name, ""), (home,)) if kind == "VIEW" else None)
        if (namesake := catalog.definitions.setdefault((home, fold(name, True, MYSQL)), table)) is not table:
            namesake.withdraw(f"{name} differs from it only in case")
        if table.view and not table.view.query:
            table.withdraw("this user may not see its query")
        elif not table.view and (engine or "").lower() not in ENGINES_THAT_KEEP_KEYS:
            table.doubt = f"the engine {engine} may not enforce them"
    for table_name, name, kind, collation, nullable, extra, formula in database.query(_MYSQL_COLUMNS):
        if table_name in tables:
            column = Column(name, kind, collation, nullable == "NO", "INVISIBLE" in extra)
            column.formula = "" if formula in (None, "ROW START", "ROW END") else formula
            tables[table_name].columns[fold(name, True, MYSQL)] = column
    indexes: dict[tuple[str, str], list[Column | None]] = {}
    for table_name, index, name, prefix in database.query(_MYSQL_INDEXES):
        found = tables[table_name].columns.get(fold(name or "", True, MYSQL)) if table_name in tables else None
        if found and prefix and not prefix_settles(found.declared_type, found.collation, prefix):
            tables[table_name].notes.append(
                f"{index} is passed over: it is on a prefix, and equal values may have different prefixes"
            )
            found = None
        if found or name != "row_end":  # All current rows of a versioned table have the same.
            indexes.setdefault((table_name, index), []).append(found)
    for (table_name, index), columns in indexes.items():
        if all(columns):
            tables[table_name].uniques.append(Unique(tuple(filter(None, columns)), index == "PRIMARY"))
    return catalog
