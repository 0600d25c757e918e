"""Valid inequalities, and the reasons why they hold."""
