"""Races Cofactor against its peers. Run it through scripts/scoreboard, which installs what it imports."""
