\ Production plans of a workshop, in whole units.
Maximize
 profit: 45 tables + 17.5 chairs + 30 shelves + 80 desks + 9 stools - 500 overtime
Subject To
 wood:   30 tables + 8 chairs + 20 shelves + 45 desks + 4 stools <= 24000
 labour: 4 tables + 2.5 chairs + 1.5 shelves + 7 desks + stools - 400 overtime <= 3600
 seats:  chairs + stools - 4 tables >= 0
Bounds
 10 <= desks <= 200
General
 tables chairs shelves desks stools
Binary
 overtime
End
