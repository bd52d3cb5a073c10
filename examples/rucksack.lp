\ What to carry: the most use within 15 kg.
Maximize
 use: 9 tent + 7 stove + 4 camera + 6 rope + 2 book + 3 water
Subject To
 kilograms: 6 tent + 3.5 stove + 1.5 camera + 4 rope + book + 1.5 water <= 15
Bounds
 1 <= water <= 3
General
 water
Binary
 tent stove camera rope book
End
