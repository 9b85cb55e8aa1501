head_pred(f,2).         type(f,(list,item)).          direction(f,(in,out)).
body_pred(head,2).      type(head,(list,item)).       direction(head,(in,out)).
body_pred(tail,2).      type(tail,(list,list)).       direction(tail,(in,out)).
body_pred(push,3).      type(push,(item,list,list)).  direction(push,(in,in,out)).
body_pred(sorted,2).    type(sorted,(list,list)).     direction(sorted,(in,out)).
body_pred(reversed,2).  type(reversed,(list,list)).   direction(reversed,(in,out)).
body_pred(total,2).     type(total,(list,item)).      direction(total,(in,out)).
