"""Made-up users of the tests' server."""

USERS = {"olga": "operations", "tom": "trader", "vera": "viewer"}


def add_staff(server):
    """Make the users, and `keeper`, who may make roles but is no superuser."""
    if not server.sql("postgres", "SELECT 1 FROM pg_roles WHERE rolname = 'keeper'"):
        users = "".join(f"CREATE ROLE {name} LOGIN;" for name in USERS)
        server.sql("postgres", f"{users} CREATE ROLE keeper LOGIN CREATEROLE")
