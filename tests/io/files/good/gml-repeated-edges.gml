Creator "a test"
graph
[
 node [ id 1 label "1" graphics [ x 1.5 ] ]
 node [ id 2 label "2" graphics [ x 1.5 ] ]
 node [ id 3 label "3" graphics [ x 1.5 ] ]
 node [ id 4 label "4" graphics [ x 1.5 ] ]
 node [ id 5 label "5" graphics [ x 1.5 ] ]
 edge [ source 1 target 2 ]
 edge [ source 2 target 3 ]
 edge [ source 1 target 3 ]
 edge [ source 3 target 4 ]
 edge [ source 2 target 1 ]
]
