(* Stands a variable in for each head such as "moves G V K", under the hypothesis that the two are
   equal. An instantiation goes through all types in a theorem, and theirs are large. *)

signature SHORTHANDS =
sig
  type table
  val table: Proof.context -> table
  val conv: table -> conv
  val expanded: table -> thm -> thm
end

structure Shorthands: SHORTHANDS =
struct

type table = {ctxt: Proof.context, known: thm Termtab.table Unsynchronized.ref}

fun table ctxt : table = {ctxt = ctxt, known = Unsynchronized.ref Termtab.empty}

(*The constants, each with the number of its arguments that are the same for all keys.*)
val heads =
 [(\<^const_name>\<open>moves\<close>, 4), (\<^const_name>\<open>all_move\<close>, 4), (\<^const_name>\<open>disturbs\<close>, 2),
  (\<^const_name>\<open>leads_into\<close>, 5), (\<^const_name>\<open>holds\<close>, 1), (\<^const_name>\<open>helped\<close>, 6),
  (\<^const_name>\<open>able\<close>, 2), (\<^const_name>\<open>whenever\<close>, 1), (\<^const_name>\<open>soon\<close>, 3)]

fun is_head t =
  (case strip_comb t of
    (Const (name, _), args) => member (op =) heads (name, length args)
  | _ => false)

fun shorthand ({ctxt, known}: table) t =
  (case Termtab.lookup (! known) t of
    SOME eq => eq
  | NONE =>
      let
        val name = "H" ^ string_of_int (length (Termtab.keys (! known)))
        val equation = Logic.mk_equals (Free (name, fastype_of t), t)
        val eq = Thm.symmetric (Thm.assume (Thm.cterm_of ctxt equation))
      in Unsynchronized.change known (Termtab.update (t, eq)); eq end)

fun conv (table: table) =
  let
    fun at ct =
      if is_head (Thm.term_of ct) then shorthand table (Thm.term_of ct) else Conv.no_conv ct
  in Conv.top_sweep_conv (K at) (#ctxt table) end

fun expanded ({known, ...}: table) =
  let
    fun expand (_, eq) =
      let val (head, variable) = Thm.dest_equals (Thm.cprop_of eq) in
        Thm.implies_intr (Thm.cprop_of (Thm.symmetric eq)) #> Thm.forall_intr variable
        #> Thm.forall_elim head #> Thm.elim_implies (Thm.reflexive head)
      end
  in Termtab.fold expand (! known) end

end
