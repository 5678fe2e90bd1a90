"""Mixed fisheries: several gears that catch several species."""
