"""What may stand in a table's definition without bearing on its keys. Anything else puts the table in doubt."""

from ..dialects import SQLITE
from .script import GROUP, SIGN, WORD, Cursor, Token

STARTS_AN_ATTRIBUTE = frozenset(
    "after as auto_increment autoincrement charset check collate column_format comment compression constraint default "
    "deferrable first generated initially invisible key not null on primary references srid storage "
    "unique visible".split()
)
_GOES_ON_WITH_A_TYPE = frozenset(
    "array ascii binary char character day hour minute month precision second signed time to unicode unsigned "
    "varchar varying with without year zerofill zone".split()
)
_GOES_ON_WITH_A_VALUE = _GOES_ON_WITH_A_TYPE | {"at", "for", "value"}
_ACTIONS = ("cascade", "restrict", "no action", "set null", "set default")
# Each takes one token after it, which is the same for a name, a number, a string and a list.
_COLUMN_SETTINGS = (
    "check", "column_format", "comment", "compression", "include", "match", "on conflict", "srid", "storage",
    "using index tablespace", "with",
)  # fmt: skip
_COLUMN_FLAGS = (
    "asc", "auto_increment", "autoincrement", "deferrable", "enforced", "initially deferred", "initially immediate",
    "not deferrable", "not enforced", "null", "nulls distinct", "persistent", "stored", "virtual", "visible",
)  # fmt: skip
_TABLE_SETTINGS = (
    "auto_increment", "autoextend_size", "avg_row_length", "checksum", "comment", "compression", "data directory",
    "delay_key_write", "encrypted", "encryption", "index directory", "key_block_size", "max_rows", "min_rows",
    "pack_keys", "page_checksum", "page_compressed", "row_format", "stats_auto_recalc", "stats_persistent",
    "stats_sample_pages", "tablespace", "transactional", "using",
)  # fmt: skip
_TABLE_FLAGS = ("strict", "with system versioning", "without oids", "without rowid", ",")
ENGINES_THAT_KEEP_KEYS = ("aria", "heap", "innodb", "memory", "myisam", "rocksdb")
NAMES_A_COLLATION = ("collate", "character set", "charset")


def take_type(item: Cursor, dialect: str) -> str:
    """In lower case, as it could be written again."""
    text = ""
    while (token := item.peek()).text and token.word not in STARTS_AN_ATTRIBUTE and item.rest:
        is_name = token.kind not in (SIGN, GROUP)
        starts = not text or text.endswith((".", "[")) or dialect == SQLITE
        if [each.word for each in item.rest[:2]] == ["character", "set"] or token.word == "using":
            break
        if is_name and not (starts or token.word in _GOES_ON_WITH_A_TYPE):
            break
        written = "".join(token.text.split()) if token.kind == GROUP else token.word or token.text
        text += " " * (is_name and text[-1:] not in ".[") + (
            f'"{written}"' if is_name and token.kind != WORD else written
        )
        del item.rest[0]
    return text


def skip_value(item: Cursor) -> None:
    """An expression, as after DEFAULT. It ends at a word that follows another operand."""
    previous = Token(SIGN, "")
    while item.rest:
        token = item.peek()
        follows_an_operand = previous.kind != SIGN or previous.text == "]"
        goes_on = token.word in _GOES_ON_WITH_A_VALUE or previous.word in ("for", "zone")
        if token.kind == WORD and follows_an_operand and not goes_on:
            return
        if [each.word for each in item.rest[:2]] == ["character", "set"]:
            return
        previous = item.rest.pop(0)


def skip_column_attribute(item: Cursor) -> bool:
    if item.take("references"):
        item.qualified_name()
        item.take_group()
    elif item.take("on delete", "on update"):
        if item.take(*_ACTIONS):
            item.take_group()
        else:
            skip_value(item)
    elif item.take("default"):
        skip_value(item)
    elif item.take(*_COLUMN_SETTINGS):
        del item.rest[:1]
    else:
        return bool(item.take(*_COLUMN_FLAGS))
    return True


def skip_table_option(options: Cursor) -> bool:
    if options.take("partition by"):
        options.rest.clear()
    elif options.take("engine"):
        options.take("=")
        if options.peek().text.lower() not in ENGINES_THAT_KEEP_KEYS:
            options.rest.insert(0, Token(WORD, "engine"))
            return False
        del options.rest[0]
    elif options.take(*_TABLE_SETTINGS):
        options.take("=")
        del options.rest[:1]
    elif options.peek().word == "with" and options.rest[1:2] and options.rest[1].kind == GROUP:
        del options.rest[:2]
    else:
        return bool(options.take(*_TABLE_FLAGS))
    return True
