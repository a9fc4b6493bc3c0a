"""Sources that keep growing: InfluxDB, and an MQTT subscription."""
