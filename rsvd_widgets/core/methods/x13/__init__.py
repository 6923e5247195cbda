"""The Census Bureau's X-13ARIMA-SEATS program as a method."""
