(gdb) break debugged.zap:13
(gdb) run
Order.total (name="figs", count=3, price=2.5) at debugged.zap:13
(gdb) next
14
(gdb) next
15
(gdb) print pair
(3, Point {x: 6, label: "figs!"})
(gdb) print pair.1.label
"figs!"
(gdb) print point.x + count
9
(gdb) next
16
(gdb) print count
4
(gdb) next
17
(gdb) next
18
(gdb) print count
100
(gdb) next
22
(gdb) print count
4
(gdb) print name
"figs"
(gdb) step
Order.summary (fee=101, dear=true) at debugged.zap:26
26
(gdb) bt
#0 Order.summary (fee=101, dear=true) at debugged.zap:26
#1 Order.total (name="figs", count=3, price=2.5) at debugged.zap:22
#2 main () at debugged.zap:77
(gdb) info locals
point = Point {x: 6, label: "figs!"}
n = 3
(gdb) step
main () at debugged.zap:78
78
(gdb) step
Order.kinds (small=7) at debugged.zap:30
30
(gdb) step
31
(gdb) step
32
(gdb) advance 38
Order.kinds (small=7) at debugged.zap:38
38
(gdb) info locals
others = (Vector(1, 2, 3), Set("é"), Bytes(1, 2), #Function)
tree = Tuple(:node, :leaf, 1, :leaf)
order = :lt
found = i64(1)
ages = Map(("a", List()), ("b", List(2)))
none = List()
many = List(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 16, ...)
few = List(1, 2, 3)
(gdb) tbreak Order.repeat if times == 1
(gdb) continue
Order.repeat (text="ax", times=1) at debugged.zap:50
(gdb) tbreak debugged.zap:42
(gdb) continue
Order.fact (n=0) at debugged.zap:42
(gdb) bt
#0 Order.fact (n=0) at debugged.zap:42
#1 Order.fact (n=1) at debugged.zap:46
#2 Order.fact (n=2) at debugged.zap:46
#3 main () at debugged.zap:80
(gdb) tbreak debugged.zap:62
(gdb) continue
Order.even?|Order.odd? () at debugged.zap:62
(gdb) next
58
(gdb) info locals
n = 1
(gdb) tbreak debugged.zap:69
(gdb) continue
Order.scaled (items=List(4, 5), by=10) at debugged.zap:69
(gdb) step
Order.scaled (item=1) at debugged.zap:67
67
(gdb) tbreak debugged.zap:71
(gdb) continue
Order.scaled (item=4) at debugged.zap:71
(gdb) print item * by + first
51
(gdb) tbreak chosen
(gdb) continue
chosen (items=List(7)) at debugged.zap:86
(gdb) next
87
(gdb) print first
7
(gdb) next
88
(gdb) next
92
(gdb) info locals
n = 7
pair = (7, "b")
first = 7
