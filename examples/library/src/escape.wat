;; The source of escape.wasm: npx -p wabt wat2wasm escape.wat
(module
  ;; How many steps of z = z * z + c it takes until z escapes, at most $limit.
  (func (export "steps") (param $cx f64) (param $cy f64) (param $limit i32) (result i32)
    (local $x f64) (local $y f64) (local $next f64) (local $count i32)
    (block $done
      (loop $step
        (br_if $done (i32.ge_u (local.get $count) (local.get $limit)))
        (br_if $done (f64.gt
          (f64.add (f64.mul (local.get $x) (local.get $x)) (f64.mul (local.get $y) (local.get $y)))
          (f64.const 4)))
        (local.set $next (f64.add (local.get $cx)
          (f64.sub (f64.mul (local.get $x) (local.get $x)) (f64.mul (local.get $y) (local.get $y)))))
        (local.set $y (f64.add (local.get $cy) (f64.mul (f64.const 2) (f64.mul (local.get $x) (local.get $y)))))
        (local.set $x (local.get $next))
        (local.set $count (i32.add (local.get $count) (i32.const 1)))
        (br $step)))
    (local.get $count)))
