hosts before=resolve hip [!UNAVAIL=return]
hosts before=dns hip [!UNAVAIL=return] skip-if-present=resolve
