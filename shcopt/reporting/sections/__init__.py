"""The part of a report for each kind of study: functions from stored runs to tables and figures."""
