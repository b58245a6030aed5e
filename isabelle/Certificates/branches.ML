(* Rids an obligation of the choice that a "choose" makes. Trying each of its values would go
   through all tests for each branch. Instead, each branch is demanded under its own test.

   The two are equivalent, so the same keys are reached. Where that is in doubt, because the choice
   is used in another way too, the formula is left as it is. *)

signature BRANCHES =
sig
  val opened: Proof.context -> cterm -> thm
end

structure Branches: BRANCHES =
struct

val arguments = Conversions.arguments
val sides = Implications.sides

val weaker_cases = Residuals.rule @{thm weaker_cases} "C F A G B"
val weaker_goal = Residuals.rule @{thm weaker_goal} "C F A"
val one_branch = Residuals.rule @{thm one_branch} "X A F"
val more_branches = Residuals.rule @{thm more_branches} "X C c L V Y A R W Z B"
val all_branches = Residuals.rule @{thm all_branches} "X W Z F"
val case_lifted = Residuals.rule @{thm case_lifted} "P C x y"

(*For "any_in lo hi cs key <= last": the choice, its range, and last.*)
fun threshold (Const (\<^const_name>\<open>less_eq\<close>, _) $ choice $ last) =
      (case (strip_comb choice, try HOLogic.dest_number last) of
        ((Const (\<^const_name>\<open>any_in\<close>, _), lo :: hi :: _), SOME (_, last)) =>
          SOME (choice, apply2 Computation.value (lo, hi), last)
      | _ => NONE)
  | threshold _ = NONE

(*A test as "left & (named | ~ right)".*)
fun dest_test test =
  let
    fun is_naming t = is_some (threshold (hd (HOLogic.disjuncts t)))
    fun negated (Const (\<^const_name>\<open>Not\<close>, _) $ t) = t
      | negated t = HOLogic.mk_not t
    fun joined _ empty [] = empty
      | joined join _ ts = foldr1 join ts
  in
    (case List.partition is_naming (HOLogic.conjuncts test) |>> map HOLogic.disjuncts of
      ([named :: others], left) =>
        SOME (joined HOLogic.mk_conj \<^term>\<open>True\<close> left, named,
          negated (joined HOLogic.mk_disj \<^term>\<open>False\<close> others))
    | _ => NONE)
  end

fun choice_of (Const (\<^const_name>\<open>If\<close>, _) $ test $ _ $ _) =
      Option.mapPartial (threshold o #2) (dest_test test)
  | choice_of _ = NONE

exception IN_DOUBT

fun opened ctxt =
  let
    val certified = Thm.cterm_of ctxt
    fun equivalent (a, b) =
      if a aconv b then Residuals.rule @{thm refl [where 'a = bool]} "t" [certified a] []
      else
        Propositional.prove [] (certified (HOLogic.mk_eq (a, b))) handle ERROR _ => raise IN_DOUBT

    (*A step that only notes the number of its branch has the conditionals within its successor's
      key.*)
    fun lifted ct =
      let
        fun find (t as f $ x) = if is_some (choice_of t) then SOME t else get_first find [f, x]
          | find _ = NONE
      in
        (case Thm.term_of ct of
          Free ("N", _) $ key =>
            (case find key of
              SOME (t as Const (_, \<^typ>\<open>bool \<Rightarrow> int \<Rightarrow> int \<Rightarrow> int\<close>) $ _ $ _ $ _) =>
                let val conditional = certified t in
                  case_lifted (Thm.lambda_name ("x", conditional) ct :: arguments conditional) []
                  |> Conv.fconv_rule (Thm.beta_conversion true)
                  |> Conv.fconv_rule
                    (Conv.arg_conv (Conv.arg_conv lifted then_conv Conv.arg1_conv lifted))
                end
            | _ => Thm.reflexive ct)
        | _ => Thm.reflexive ct)
      end

    (*tests are those on the way to the formula.*)
    fun go tests ct =
      (case (Thm.term_of ct, arguments ct) of
        (Const (\<^const_name>\<open>conj\<close>, _) $ _ $ _, parts) =>
          Implications.both (map (go tests) parts)
      | (Const (\<^const_name>\<open>implies\<close>, _) $ test $ _, [guard, goal]) =>
          go (test :: tests) goal |> (fn th => weaker_goal (guard :: sides th) [th])
      | (t as Const (\<^const_name>\<open>If\<close>, _) $ test $ _ $ _, first :: cases) =>
          let
            fun plainly () =
              map (go (test :: tests)) cases
              |> (fn ths => weaker_cases (first :: maps sides ths) ths)
          in
            (case choice_of t of
              SOME (choice, range, _) => (whole tests choice range ct handle IN_DOUBT => plainly ())
            | NONE => plainly ())
          end
      | _ =>
          let val eq = lifted ct in
            if Thm.is_reflexive eq then Implications.same ct
            else Implications.replaced eq (go tests (Thm.rhs_of eq))
          end)

    and whole tests choice range ct =
      let
        fun apart t = if exists_subterm (fn u => u aconv choice) t then raise IN_DOUBT else t
        fun subtree (lo, hi) is_open ct =
          (case (choice_of (Thm.term_of ct), arguments ct) of
            (SOME (other, _, last), [test, yes, no]) =>
              if not (other aconv choice) then branch is_open ct
              else if last < lo orelse hi <= last then raise IN_DOUBT
              else
                let
                  val (left, named, right) = the (dest_test (Thm.term_of test))
                  val either = HOLogic.mk_disj (apart left, apart right)
                  val stated = HOLogic.mk_conj (left, HOLogic.mk_disj (named, HOLogic.mk_not right))
                  val is_open = the_default either is_open
                  val facts = map equivalent [(is_open, either), (Thm.term_of test, stated)]
                  val ths =
                    [subtree (lo, last) (SOME left) yes, subtree (last + 1, hi) (SOME right) no]
                in
                  more_branches
                    ([certified is_open, test, certified named] @ maps sides ths) (facts @ ths)
                end
          | _ => branch is_open ct)
        and branch is_open ct =
          let val th = (apart (Thm.term_of ct); go tests ct)
          in one_branch (certified (the is_open) :: sides th) [th] end
        val th = (List.app (ignore o apart) tests; subtree range NONE ct)
      in all_branches (sides th) [th] end
  in
    fn ct =>
      if exists_subterm (is_some o threshold) (Thm.term_of ct) then go [] ct
      else Implications.same ct
  end

end
