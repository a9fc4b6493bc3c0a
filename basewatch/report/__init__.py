"""Reports: what the ledger holds, as pages, a PDF, spreadsheets and text for the terminal."""
