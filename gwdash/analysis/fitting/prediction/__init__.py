"""Using a fitted model: new places, scenarios, and its error on places that it has not seen."""
