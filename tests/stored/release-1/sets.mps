NAME          unnamed
OBJSENSE
    MAX
ROWS
 N  gain
 E  split0
 E  split1
 E  split2
 L  on
 G  off
 L  room
COLUMNS
    over0     gain      -1
    over0     split0    -1
    under0    gain      -1
    under0    split0    1
    over1     gain      -1
    over1     split1    -1
    under1    gain      -1
    under1    split1    1
    over2     gain      -1
    over2     split2    -1
    under2    gain      -1
    under2    split2    1
    p         gain      1
    p         on        1
    p         room      1
    q         gain      2
    q         on        1
    q         room      1
    s         gain      1.5
    s         off       1
    s         room      1
    lot       gain      -1
    lot       off       1
    MARKER    'MARKER'                 'INTORG'
    x0        split0    61
    x0        split1    30
    x0        split2    72
    x1        split0    6
    x1        split1    52
    x1        split2    27
    x2        split0    40
    x2        split1    66
    x2        split2    55
    x3        split0    91
    x3        split1    45
    x3        split2    8
    x4        split0    79
    x4        split1    74
    x4        split2    62
    x5        split0    76
    x5        split1    46
    x5        split2    47
    x6        split0    75
    x6        split1    59
    x6        split2    73
    x7        split0    51
    x7        split1    35
    x7        split2    71
    x8        split0    83
    x8        split1    85
    x8        split2    26
    x9        split0    22
    x9        split1    71
    x9        split2    65
    x10       split0    22
    x10       split1    78
    x10       split2    53
    x11       split0    65
    x11       split1    94
    x11       split2    63
    x12       split0    30
    x12       split1    1
    x12       split2    46
    x13       split0    2
    x13       split1    50
    x13       split2    54
    x14       split0    99
    x14       split1    95
    x14       split2    45
    x15       split0    26
    x15       split1    66
    x15       split2    1
    x16       split0    70
    x16       split1    17
    x16       split2    69
    x17       split0    71
    x17       split1    67
    x17       split2    70
    MARKER    'MARKER'                 'INTEND'
RHS
    RHS       split0    484
    RHS       split1    515
    RHS       split2    453
    RHS       on        3
    RHS       off       6
    RHS       room      7
BOUNDS
 UP BOUND     p         4
 UP BOUND     q         3
 UP BOUND     s         4
 LO BOUND     lot       3
 SC BOUND     lot       20
 UP BOUND     x0        1
 UP BOUND     x1        1
 UP BOUND     x2        1
 UP BOUND     x3        1
 UP BOUND     x4        1
 UP BOUND     x5        1
 UP BOUND     x6        1
 UP BOUND     x7        1
 UP BOUND     x8        1
 UP BOUND     x9        1
 UP BOUND     x10       1
 UP BOUND     x11       1
 UP BOUND     x12       1
 UP BOUND     x13       1
 UP BOUND     x14       1
 UP BOUND     x15       1
 UP BOUND     x16       1
 UP BOUND     x17       1
SOS
 S2 curve
    p         1
    q         2
    s         3
 S1 one
    over0     1
    over1     2
INDICATORS
 IF on        x0        1
 IF off       x1        0
ENDATA
