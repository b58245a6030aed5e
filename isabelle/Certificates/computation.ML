(* Operations on known values, in ML and by inferences. *)

signature COMPUTATION =
sig
  val lean: Proof.context -> thm -> thm
  val rule: Proof.context -> thm -> string -> cterm list -> thm list -> thm
  type operation
  val operation: term -> operation option
  val value: term -> int
  val truth: thm -> bool option
  val sort_of: typ -> int
  val unmasking: Proof.context -> conv
  val calculator: Proof.context -> conv -> operation -> conv
end

structure Computation: COMPUTATION =
struct

(*Each inference merges the theories, the sorts and the pending sort constraints of its parts.*)
fun lean ctxt = Thm.transfer' ctxt #> Thm.solve_constraints #> Thm.strip_shyps

fun rule ctxt th = Residuals.rule (lean ctxt th)

fun bit b = if b then 1 else 0

(*A set is the number whose digits are its elements, in a base that is large enough for any.*)
local
  val base = IntInf.pow (2, 130)
  val offset = base div 2
in
fun packed elements =
  fold_rev (fn x => fn n => n * base + offset + x) (sort_distinct int_ord elements) 0
fun elements 0 = []
  | elements n = n mod base - offset :: elements (n div base)
end

fun binary f args = f (nth args 0, nth args 1)

val on_numbers =
 [(\<^const_name>\<open>Not\<close>, fn args => 1 - hd args),
  (\<^const_name>\<open>uminus\<close>, fn args => ~ (hd args)),
  (\<^const_name>\<open>HOL.eq\<close>, binary (bit o op =)),
  (\<^const_name>\<open>less_eq\<close>, binary (bit o op <=)),
  (\<^const_name>\<open>less\<close>, binary (bit o op <)),
  (\<^const_name>\<open>plus\<close>, binary op +),
  (\<^const_name>\<open>minus\<close>, binary op -),
  (\<^const_name>\<open>times\<close>, binary op * ),
  (\<^const_name>\<open>divide\<close>, binary (fn (a, b) => if b = 0 then 0 else a div b)),
  (\<^const_name>\<open>modulo\<close>, binary (fn (a, b) => if b = 0 then a else a mod b)),
  (\<^const_name>\<open>and\<close>, binary IntInf.andb),
  (\<^const_name>\<open>or\<close>, binary IntInf.orb),
  (\<^const_name>\<open>xor\<close>, binary IntInf.xorb),
  (\<^const_name>\<open>shift_left\<close>, binary (fn (a, n) => a * IntInf.pow (2, Int.max (n, 0)))),
  (\<^const_name>\<open>shift_right\<close>, binary (fn (a, n) => a div IntInf.pow (2, Int.max (n, 0))))]

val on_sets =
  let fun combined f = binary (packed o f o apply2 elements) in
   [(\<^const_name>\<open>HOL.eq\<close>, binary (bit o op =)),
    (\<^const_name>\<open>less_eq\<close>, binary (bit o subset (op =) o apply2 elements)),
    (\<^const_name>\<open>Set.member\<close>, binary (fn (x, S) => bit (member (op =) (elements S) x))),
    (\<^const_name>\<open>insert\<close>, binary (fn (x, S) => packed (x :: elements S))),
    (\<^const_name>\<open>sup\<close>, combined (op @)),
    (\<^const_name>\<open>inf\<close>, combined (uncurry (inter (op =)))),
    (\<^const_name>\<open>minus\<close>, combined (fn (S, T) => subtract (op =) T S))]
  end

fun takes_set T = member (op =) (binder_types T) \<^typ>\<open>int set\<close>

(*Its number among those of its kind, and its function.*)
type operation = int * (int list -> int)

val operation =
  let
    val (numbers, sets) =
      apply2 (Symtab.make o map_index (fn (code, (name, f)) => (name, (code, f))))
        (on_numbers, on_sets)
  in
    fn t =>
      (case head_of t of
        Const (name, T) => Symtab.lookup (if takes_set T then sets else numbers) name
      | _ => NONE)
  end


(* in ML *)

(*Of a term without variables. A truth value is 0 or 1.*)
fun value t =
  (case t of
    Const (\<^const_name>\<open>True\<close>, _) => 1
  | Const (\<^const_name>\<open>False\<close>, _) => 0
  | Const (\<^const_name>\<open>bot\<close>, _) => packed []
  | Const (\<^const_name>\<open>zero_class.zero\<close>, _) => 0
  | Const (\<^const_name>\<open>one_class.one\<close>, _) => 1
  | Const (\<^const_name>\<open>numeral\<close>, _) $ n => HOLogic.dest_numeral n
  | Const (\<^const_name>\<open>conj\<close>, _) $ a $ b => Int.min (value a, value b)
  | Const (\<^const_name>\<open>disj\<close>, _) $ a $ b => Int.max (value a, value b)
  | Const (\<^const_name>\<open>If\<close>, _) $ c $ a $ b => value (if value c = 1 then a else b)
  | _ =>
      (case operation t of
        SOME (_, f) => f (map value (snd (strip_comb t)))
      | NONE => raise TERM ("cannot be evaluated", [t])))


(* by inferences *)

fun truth eq =
  (case Thm.term_of (Thm.rhs_of eq) of
    Const (\<^const_name>\<open>True\<close>, _) => SOME true
  | Const (\<^const_name>\<open>False\<close>, _) => SOME false
  | _ => NONE)

(*Decides "key_unless ls l k" for a numeral l.*)
fun unmasking ctxt =
  let
    val among = Conversions.cache () (lean ctxt o Simplifier.rewrite ctxt)
    val (hidden, shown) =
      apply2 (fn th => rule ctxt th "ls l k") (@{thm key_hidden}, @{thm key_shown})
    val (member, set) = apply2 (Thm.cterm_of ctxt) (\<^term>\<open>(\<in>) :: int \<Rightarrow> _\<close>, \<^term>\<open>set :: int list \<Rightarrow> _\<close>)
  in
    fn ct =>
      let
        val args = Conversions.arguments ct
        val eq = among (Thm.mk_binop member (nth args 1) (Thm.apply set (hd args)))
      in (if truth eq = SOME true then hidden else shown) args [eq] end
  end

fun sort_of T = find_index (equal T) [\<^typ>\<open>bool\<close>, \<^typ>\<open>int\<close>, \<^typ>\<open>int set\<close>]

(*Proves the value of an operation on literals, once for each. conv evaluates any formula.*)
fun calculator ctxt =
  let
    val known = Unsynchronized.ref Numbers_Table.empty
    val quick =
      Simplifier.rewrite
        (fold Simplifier.add_simp @{thms numeral_rules} (put_simpset HOL_basic_ss ctxt))
    val thorough =
      Conv.top_sweep_conv (K (Conv.rewr_conv @{thm equal_sets})) ctxt
      then_conv Simplifier.rewrite
        (fold Simplifier.add_simp @{thms Int_insert_left insert_Diff_if} ctxt)
    val number = HOLogic.mk_number \<^typ>\<open>int\<close>
    val (quotient, remainder) =
      apply2 (fn th => rule ctxt th "a b q r") (@{thm known_quotient(1)}, @{thm known_quotient(2)})
    fun divided conv by (a, b) =
      let val th = by (map (Thm.cterm_of ctxt o number) [a, b, a div b, a mod b]) []
      in Thm.implies_elim th (conv (Thm.dest_arg1 (Thm.dest_arg1 (Thm.cprop_of th)))) end
    fun simplified ct result =
      let
        val expected =
          if Thm.typ_of_cterm ct = \<^typ>\<open>int\<close> then number result
          else if Thm.typ_of_cterm ct = \<^typ>\<open>int set\<close>
          then HOLogic.mk_set \<^typ>\<open>int\<close> (map number (elements result))
          else if result = 1 then \<^term>\<open>True\<close> else \<^term>\<open>False\<close>
        val eq = quick ct
        fun equation () = Thm.cterm_of ctxt (HOLogic.mk_eq (Thm.term_of ct, expected))
      in
        if Thm.term_of (Thm.rhs_of eq) aconv expected then eq
        else thorough (equation ()) RS @{thm meta_eq_to_obj_eq} RS @{thm eqTrueE}
          RS @{thm eq_reflection}
      end
    fun prove conv ct f values =
      (case (head_of (Thm.term_of ct), values) of
        (Const (name, _), [a, b]) =>
          if b > 0 andalso name = \<^const_name>\<open>divide\<close> then divided conv quotient (a, b)
          else if b > 0 andalso name = \<^const_name>\<open>modulo\<close> then divided conv remainder (a, b)
          else simplified ct (f values)
      | _ => simplified ct (f values))
  in
    fn conv => fn (code, f) => fn ct =>
      let
        val args = snd (strip_comb (Thm.term_of ct))
        val values = map value args
        val sort = sort_of (fastype_of (List.last args))
        fun proved () = lean ctxt (prove conv ct f values)
      in Residuals.remembered known (code :: sort :: values) proved end
  end

end
