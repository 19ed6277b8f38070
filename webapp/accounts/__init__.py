"""Who may do what: accounts, roles, sign-in links and API tokens."""
