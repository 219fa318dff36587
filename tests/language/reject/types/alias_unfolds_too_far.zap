# Each alias doubles the one before it.
type T0(a) = [a]
type T1(a) = T0(T0(a))
type T2(a) = T1(T1(a))
type T3(a) = T2(T2(a))
type T4(a) = T3(T3(a))
type T5(a) = T4(T4(a))
type T6(a) = T5(T5(a))
type T7(a) = T6(T6(a))
type T8(a) = T7(T7(a))
type T9(a) = T8(T8(a))
type T10(a) = T9(T9(a)) # error: limit
