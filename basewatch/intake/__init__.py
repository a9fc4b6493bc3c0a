"""Bringing what is new at each source into the ledger: files, InfluxDB, MQTT and SCADA."""
